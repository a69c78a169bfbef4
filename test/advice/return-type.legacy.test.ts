import { Weave, annotation, before } from 'heddle';
import { expect, it } from 'vitest';

const Typed = annotation('Typed');

it("takes a method whose design:returntype is Promise for asynchronous, and leaves its body's own throw alone", async () => {
  @Weave(
    before('async(*)', (jp) => (jp.args[0] === 'refuse' ? JSON.parse('{') : undefined)),
    before('slow', async () => {}),
  )
  class Client {
    @Typed() fetch(how: string): Promise<string> {
      if (how === 'throw') throw new RangeError();
      return Promise.resolve(how);
    }
    @Typed() slow(): Promise<number> {
      return Promise.resolve(1);
    }
  }
  await expect(new Client().fetch('refuse')).rejects.toThrow(SyntaxError);
  expect(() => new Client().fetch('throw')).toThrow(RangeError);
  expect(await new Client().slow()).toBe(1);
});
