import { advise } from 'heddle';
import { authorize, cache, evict, fallback, log, trace, validate } from 'heddle/aspects';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { unhandledDuring } from '../support/index.js';
import { gate, outcome } from './support.js';

class Reply extends Promise<string> {
  readonly #status = 200;
  status(): number {
    return this.#status;
  }
}

function cancellable() {
  const { promise, fail } = gate<string>();
  return Object.assign(promise, { cancel: () => fail('cancelled') });
}

const trimming = () => validate({ result: z.string().trim() });
const stack = () => [
  trace(),
  log({ logger: { info() {}, error() {} } }),
  authorize({ check: () => true }),
  trimming(),
  cache(),
  evict({ key: () => 'another' }),
];

describe("the extra members of a method's promise", () => {
  describe.each([
    ['cache', () => cache(), ' body '],
    ['validate', trimming, 'body'],
    ['a stack', stack, 'body'],
  ])('under %s', (_, make, expected) => {
    it('cancel the call, with no stray rejection', async () => {
      const call = advise(cancellable, make());
      const unhandled = await unhandledDuring(async () => {
        const [first, second] = [call(), call()];
        first.cancel();
        second.cancel();
        expect(await Promise.all([outcome(first), outcome(second)])).toEqual(['cancelled', 'cancelled']);
      });
      expect(unhandled).toEqual([]);
    });

    it('can report a failure in place of the promise', async () => {
      const reply = () => {
        const promise = Promise.reject('busy');
        return Object.assign(promise, { withStatus: () => promise.then((data) => ({ data })) });
      };
      const call = advise(reply, [make(), fallback({ value: '', when: () => false })]);
      expect(await unhandledDuring(async () => expect(await outcome(call().withStatus())).toBe('busy'))).toEqual([]);
    });

    it('include those of a subclass, on a second call too', async () => {
      const call = advise(() => new Reply((resolve) => resolve(' body ')), make());
      for (let turn = 0; turn < 2; turn++) {
        const reply = call();
        expect(reply).toBeInstanceOf(Reply);
        expect([reply.status(), await reply]).toEqual([200, expected]);
      }
    });
  });
});
