import { advise, before, explain, weave } from 'heddle';
import * as aspects from 'heddle/aspects';
import Keyv from 'keyv';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { failure } from '../support/index.js';

const adapter = { begin: async () => ({ client: {}, commit: async () => {}, rollback: async () => {} }) };
const logger = { info() {}, error() {} };
const make = (name: string, options: unknown) => (aspects as any)[name](options);

/** Each aspect's name, its default order, and the least options that it takes. */
const ALL: [string, number, object][] = [
  ['trace', -400, {}],
  ['log', -300, { logger }],
  ['authorize', -200, { check: () => true }],
  ['rateLimit', -100, { limit: 9 }],
  ['validate', 100, { args: [z.number()] }],
  ['fallback', 150, { value: 0 }],
  ['cache', 200, {}],
  ['evict', 200, {}],
  ['retry', 300, {}],
  ['circuitBreaker', 400, {}],
  ['concurrencyLimit', 500, { limit: 1 }],
  ['timeout', 600, { ms: 1000 }],
  ['transactional', 700, { adapter }],
];
const WAITS = ['rateLimit', 'retry', 'circuitBreaker', 'concurrencyLimit', 'timeout', 'transactional'];
const WAITING: [string, object][] = [
  ...ALL.filter(([name]) => WAITS.includes(name)).map(([name, , options]): [string, object] => [name, options]),
  ['cache', { store: new Keyv() }],
  ['evict', { store: new Keyv() }],
  ['authorize', { check: async () => true }],
];

describe('the ready-made aspects', () => {
  it('stack in their default order, however they are given', async () => {
    const service = { double: async (n: number) => n * 2 };
    const given = ALL.map(([name, , options]) => make(name, { ...options, pointcut: '*' }));
    weave(
      service,
      given.toReversed(),
      before('*', () => {}, { name: 'mine' }),
    );
    const chain = explain(service)[0]!.advice.map(({ name, order }) => [name, order]);
    expect(chain.filter(([name]) => name !== 'mine').toSorted()).toEqual(
      ALL.map((each) => each.slice(0, 2)).toSorted(),
    );
    expect(chain.map(([name]) => name).slice(3, 6)).toEqual(['rateLimit', 'mine', 'validate']);
    expect(await service.double(2)).toBe(4);
  });

  it.each(ALL)('%s is a decorator too, and takes an order', async (name, _, options) => {
    const Decorator = make(name[0]!.toUpperCase() + name.slice(1), { ...options, order: 1 });
    class Service {
      @Decorator
      async double(n: number) {
        return n * 2;
      }
    }
    expect(await new Service().double(2)).toBe(4);
    expect(explain(Service)[0]!.advice).toMatchObject([{ name, order: 1 }]);
  });

  it('leave a synchronous method synchronous, where they need not wait', () => {
    const given = ALL.filter(([name]) => !WAITS.includes(name)).map(([name, , options]) => make(name, options));
    expect(advise((n: number) => n * 2, given)(2)).toBe(4);
  });

  it.each(WAITING)('%s refuses a synchronous method when weaving, unless told', async (name, options) => {
    const service = { one: () => 1 };
    const message = failure('ERR_ASYNC_ADVICE', () => weave(service, make(name, { ...options, pointcut: '*' })));
    expect(message).toContain(name);
    weave(service, make(name, { ...options, pointcut: '*', async: true }));
    await expect(service.one()).resolves.toBe(1);
  });

  it.each(ALL.filter(([name, order]) => order >= 300 || name === 'cache'))(
    '%s refuses a generator, whose body it could not cover',
    async (name, _, options) => {
      const items = advise(
        async function* items() {
          yield 1;
        },
        make(name, options),
      );
      await expect(items().next()).rejects.toMatchObject({
        code: 'ERR_ASPECT',
        message: expect.stringMatching(/generator/),
      });
    },
  );

  it.each(ALL.filter(([name, order]) => order >= 300 || name === 'cache'))(
    '%s refuses a synchronous generator that is made asynchronous',
    async (name, _, options) => {
      const service = {
        *items() {
          yield 1;
        },
      };
      weave(service, make(name, { ...options, pointcut: 'items', async: true }));
      await expect(service.items()).rejects.toMatchObject({
        code: 'ERR_ASPECT',
        message: expect.stringMatching(/Object\.items.*generator/),
      });
    },
  );
});

describe('bad options', () => {
  it.each([...ALL, ['onChange', 800, { callback() {} }] as const])('%s refuses an unknown one', (name, _, options) => {
    expect(failure('ERR_ASPECT', () => make(name, { ...options, tries: 3 }))).toContain(
      `${name} has no option "tries"`,
    );
  });

  it.each<[string, unknown, string]>([
    ['retry', { attempts: 0 }, 'attempts of retry must be a whole number of at least 1, but is 0'],
    ['retry', { attempts: '3', delay: NaN }, 'but is "3".\nThe option delay'],
    ['retry', { when: async () => true }, 'a function that is not async'],
    ['retry', 3, 'takes an object of options'],
    ['retry', null, 'takes an object of options'],
    ['timeout', {}, 'timeout needs the option ms'],
    ['timeout', undefined, 'takes an object of options (ms,'],
    ['timeout', { ms: 2 ** 31 }, 'from 1 to 2147483647'],
    ['concurrencyLimit', { limit: 1.5 }, 'a whole number'],
    ['authorize', {}, 'needs the option check'],
    ['validate', { args: [] }, 'nothing to check'],
    ['validate', { args: z.string() }, 'in an array by position'],
    ['cache', { store: new Map() }, 'must be a Keyv'],
    ['cache', { store: new Keyv(), max: 5 }, 'cannot bound a store'],
    ['rateLimit', { limit: 1, window: 1500, redis: { eval() {}, multi() {} } }, 'whole seconds'],
    ['log', { logger, level: 'debug' }, 'has no method debug'],
    ['transactional', { adapter, propagation: 'required' }, 'one of "join", "new", "nested"'],
    ['transactional', { adapter: {} }, 'pgAdapter(pool)'],
    ['pgAdapter', {}, 'needs a pool'],
  ])('%s refuses %o', (name, options, expected) => {
    expect(failure('ERR_ASPECT', () => make(name, options))).toContain(expected);
  });

  it('a decorator without its parentheses is an error', () => {
    const Bare = aspects.Retry as any;
    const define = () => {
      class Service {
        @Bare
        async fetch() {}
      }
      return Service;
    };
    expect(failure('ERR_ASPECT', define)).toContain('@Retry(…) with its parentheses');
  });
});
