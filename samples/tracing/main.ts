// Trace every call of a class, static ones too, and answer calls of methods that it does not have.

import { around, before, Weave } from 'heddle';

const trace = before('* || missing(findBy*)', ({ kind, signature, args }) =>
  console.log(`${kind} ${signature}(${args})`),
);

const findBy = around('missing(findBy*)', ({ target, name, args: [wanted] }) => {
  const field = name.slice('findBy'.length).toLowerCase();
  return (target as Fizzes).all().find((fizz) => fizz[field] === wanted);
});

@Weave(trace, findBy)
class Fizzes {
  static open(): Fizzes & Record<`findBy${string}`, (wanted: string) => unknown> {
    return new Fizzes() as never;
  }

  all(): Record<string, string>[] {
    return [{ flavour: 'ginger' }, { flavour: 'lime' }];
  }
}

const fizzes = Fizzes.open();
console.log(fizzes.findByFlavour?.('lime'));
console.log(Reflect.get(fizzes, 'anythingElse'));
