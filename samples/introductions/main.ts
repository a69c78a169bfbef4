// Add methods to matching classes, and tell the compiler about them.

import { before, introduce, Weave } from 'heddle';

class Describable {
  describe(this: { id: number }): string {
    return `${this.constructor.name} number ${this.id}`;
  }
}

// An interface with the class's name merges with it.
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type
interface FizzResource extends Describable {}

@Weave(introduce('*Resource', Describable), before('describe', ({ signature }) => console.log(`calling ${signature}`)))
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
class FizzResource {
  id = 7;
}

console.log(new FizzResource().describe());
