// Advice on a plain function.

import { advise, afterReturning, around } from 'heddle';

function price(bottles: number): number {
  return bottles * 2;
}

const salePrice = advise(
  price,
  afterReturning(({ name, args }, result) => console.log(`${name}(${args}) = ${result}`)),
  around((jp) => (jp.proceed() as number) / 2),
);

salePrice(6);
console.log('the original is as it was:', price(6));
