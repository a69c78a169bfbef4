import { advise, HeddleError } from 'heddle';
import { authorize, Cache, CallError, circuitBreaker, Fallback, fallback, timeout, validate } from 'heddle/aspects';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { failure } from '../support/index.js';
import { outcome } from './support.js';

const fail = (error: unknown) => {
  throw error;
};

describe('fallback', () => {
  it('gives its value for a failure, and cache does not keep that', async () => {
    class Shop {
      isUp = false;
      @Cache()
      @Fallback({ value: [] })
      async offers() {
        return this.isUp ? ['tea'] : fail(new Error('down'));
      }
    }
    const shop = new Shop();
    expect(await shop.offers()).toEqual([]);
    shop.isUp = true;
    expect(await shop.offers()).toEqual(['tea']);
  });

  it('gives the error and the join point to its handler, and stays synchronous', () => {
    const handler = (error: unknown, { args }: { args: unknown[] }) => `${error} for ${args[0]}`;
    const call = advise((id: number) => (id ? 'found' : fail('down')), fallback({ handler }));
    expect([call(1), call(0)]).toEqual(['found', 'down for 0']);
    expect(advise(() => fail('down'), fallback({ value: undefined }))()).toBeUndefined();
  });

  it('covers a timeout, and only the errors that its filter accepts', async () => {
    expect(await advise(async () => new Promise(() => {}), [fallback({ value: 'late' }), timeout({ ms: 1 })])()).toBe(
      'late',
    );
    const call = advise(
      async (error: string) => fail(error),
      fallback({ value: 0, when: (error) => error === 'down' }),
    );
    expect([await call('down'), await outcome(call('bug'))]).toEqual([0, 'bug']);
  });

  it.each([
    ['ERR_DENIED', () => advise(() => 1, authorize({ check: () => false }))()],
    ['ERR_INVALID_ARGUMENTS', () => advise(() => 1, validate({ args: [z.string()] }))()],
    ['ERR_INVALID_RESULT', () => advise(() => 1, validate({ result: z.string() }))()],
    ['ERR_NO_MATCH', () => fail(new HeddleError('ERR_NO_MATCH', 'nothing'))],
  ])('never swallows %s, whatever its filter says', async (code, refused) => {
    const aspect = fallback({ value: 0, when: () => true });
    expect(advise(() => refused(), aspect)).toThrow(expect.objectContaining({ code }));
    await expect(advise(async () => refused(), aspect)()).rejects.toMatchObject({ code });
  });

  it("never swallows what a check of authorize throws, or a refusal that is another error's cause", async () => {
    const forbidden = () => fail(new Error('forbidden'));
    const refused = [
      advise(async () => 1, authorize({ check: forbidden })),
      advise(async () => 1, authorize({ check: async () => forbidden() })),
      async () => fail(new Error('forbidden', { cause: new CallError('ERR_DENIED', 'no') })),
    ];
    for (const inner of refused) {
      await expect(advise(async () => inner(), fallback({ value: 0 }))()).rejects.toThrow('forbidden');
    }
  });

  it('passes on an unknown commit, even among several errors, but covers the circuit that it has opened', async () => {
    const unknown = new AggregateError([new Error('other'), new CallError('ERR_COMMIT_UNKNOWN', 'cut')]);
    const call = advise(async () => fail(unknown), [fallback({ value: 0 }), circuitBreaker({ threshold: 1 })]);
    expect([await outcome(call()), await call()]).toEqual([unknown, 0]);
  });

  it('does not give a promise to the caller of a synchronous method', () => {
    failure('ERR_ASYNC_ADVICE', () => advise(() => 1, fallback({ handler: async () => 0 })));
    failure(
      'ERR_ASYNC_ADVICE',
      advise(() => fail('down'), fallback({ handler: () => Promise.resolve(0) })),
    );
  });

  it.each([{}, { value: 1, handler: () => 1 }, { value: () => 1 }])('refuses the options %o', (options) => {
    expect(failure('ERR_ASPECT', () => fallback(options))).toContain('handler');
  });
});
