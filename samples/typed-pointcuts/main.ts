// A pointcut that the compiler checks, and that types the advice.

import { afterReturning, before, on, weave } from 'heddle';

class FizzResource {
  getFizzById(_credential: string, id: number): string {
    return `fizz ${id}`;
  }

  async upsertFizz(_credential: string, flavour: string): Promise<number> {
    return flavour.length;
  }
}

weave(
  FizzResource,
  before(on(FizzResource, '*Fizz*'), (jp) => {
    // The name tells the compiler which arguments these are.
    console.log(jp.name === 'getFizzById' ? `id ${jp.args[1].toFixed(1)}` : `flavour ${jp.args[1].toUpperCase()}`);
  }),
  afterReturning(on(FizzResource, 'upsert*'), (_, id) => console.log(`stored as ${id.toFixed(1)}`)),
);

// @ts-expect-error No method matches.
on(FizzResource, '*Buzz*');

new FizzResource().getFizzById('open sesame', 1);
await new FizzResource().upsertFizz('open sesame', 'lime');
