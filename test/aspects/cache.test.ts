import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { advise, weave } from 'heddle';
import { Cache, cache, currentSignal, Evict, evict, timeout } from 'heddle/aspects';
import Keyv from 'keyv';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { failure, isCollected, tick } from '../support/index.js';
import { fakeTimers, gate, outcome, sleep, warnings } from './support.js';

const key = ({ args }: { args: unknown[] }) => args[0];
let namespaces = 0;

/** Gives the number of the call that really ran. */
function counter(...aspects: object[]) {
  let calls = 0;
  return advise((..._args: unknown[]) => ++calls, aspects);
}

describe('cache in memory', () => {
  it('keeps results apart by instance and method, and stays synchronous', () => {
    let calls = 0;
    class Prices {
      net = (_id: number) => `net ${++calls}`;
      gross = (_id: number) => `gross ${++calls}`;
    }
    const aspect = cache({ pointcut: '*' });
    const [a, b] = [new Prices(), new Prices()];
    for (const each of [a, b]) weave(each, aspect);
    expect([a.net(1), a.gross(1), b.net(1), a.net(1)]).toEqual(['net 1', 'gross 2', 'net 3', 'net 1']);
  });

  it('keeps apart an override and its base, and functions without names', async () => {
    class Base {
      async name() {
        return 'base';
      }
    }
    class Derived extends Base {
      override async name() {
        await tick();
        return `derived ${await super.name()}`;
      }
    }
    const aspect = cache({ pointcut: 'name' });
    for (const type of [Base, Derived]) weave(type, aspect);
    expect(await new Derived().name()).toBe('derived base');
    for (const shared of [cache(), cache({ key })]) {
      expect([1, 2].map((n) => advise((_id: number) => n, shared)(0))).toEqual([1, 2]);
    }
  });

  it('keeps apart, under one key, two classes with one name', () => {
    const aspect = cache({ pointcut: 'find', key });
    let calls = 0;
    const types = [1, 2].map(() => {
      class Repository {
        static find(_id: number) {
          return ++calls;
        }
        find(_id: number) {
          return ++calls;
        }
      }
      weave(Repository, aspect);
      return Repository;
    });
    const all = (given: typeof types) => given.flatMap((Type) => [Type.find(1), new Type().find(1)]);
    expect(all(types)).toEqual([1, 2, 3, 4]);
    expect(all(types.map((Type) => class Special extends Type {}))).toEqual([1, 2, 3, 4]);
  });

  it('tells different arguments apart, and knows equal ones', () => {
    const symbols = [Symbol('a'), Symbol('a'), Symbol.for('a')];
    const values = () => [
      ...[1, '1', 1n, '1n', 0, -0, NaN, null, 'null', undefined, true, '', 'a,b', ...symbols],
      ...[new Date(1), new Date(2), new Date(1).toISOString(), Buffer.from('a'), Buffer.from('b')],
      ...[[], [undefined], Array(1), [1, 2], [[1, 2]], ['a', 'b'], Object.assign([], { a: 1 })],
      ...[{}, { a: undefined }, { a: 1 }, { 0: 1, 1: 2 }, { [symbols[0]!]: 1 }, { a: 1, b: 2 }, { b: 2, a: 1 }],
      ...[new Map(), new Map([[1, 2]]), new Map([[1, 3]]), new Map([['a', 1]]), new Set(), new Set([1, 2])],
      ...['a', 'b', '\ud800', '\ud801'].map((end) => 'x'.repeat(5000) + end),
    ];
    const call = counter(cache());
    const all = () => [...values().map((value) => call(value)), call(), call(1, 2), call(1, undefined)];
    const first = all();
    expect(new Set(first).size).toBe(first.length);
    expect(all()).toEqual(first);
  });

  it('gives any data its own result', () => {
    const echo = advise((value: unknown) => value, cache({ max: 10_000 }));
    const anything = fc.anything({ withBigInt: true, withDate: true, withMap: true, withSet: true, maxDepth: 3 });
    const property = fc.property(anything, (value) => {
      const copy = structuredClone(value);
      return Object.is(echo(copy), echo(structuredClone(value))) && isDeepStrictEqual(echo(copy), copy);
    });
    fc.assert(property, { seed: 5, numRuns: 300 });
  });

  it('asks for a key where it cannot make one', () => {
    const cycle: unknown[] = [];
    cycle.push(cycle);
    const hidden = Object.defineProperty({}, 'a', { get: () => 1 });
    for (const value of [
      () => 1,
      new URL('a:b'),
      [new (class extends Map {})()],
      cycle,
      hidden,
      Object.create({ a: 1 }),
    ]) {
      expect(failure('ERR_ASPECT', () => counter(cache())(value))).toContain('Give cache a key');
    }
    expect(failure('ERR_ASPECT', () => counter(cache({ key }))())).toContain('returned undefined');
  });

  it('refuses a key that is too big when written out, however small it is in memory', () => {
    const doubled = (times: number): unknown => Array(2).fill(times && doubled(times - 1));
    const call = counter(cache());
    expect([call(doubled(10)), call(doubled(10))]).toEqual([1, 1]);
    expect(failure('ERR_LIMIT', () => call(doubled(100)))).toContain('16000000 characters');
  });

  it('keeps a result under the arguments as they were before the method changed them', () => {
    const call = advise((list: number[]) => list.pop(), cache());
    expect([call([1, 2]), call([1]), call([1, 2])]).toEqual([2, 1, 2]);
  });

  it('agrees with a plain model, over any run of calls and evictions', () => {
    const value = fc.constantFrom(0, -0, 'a', '"a"', '{}', undefined, {}, ['a']);
    const step = fc.record({ isEviction: fc.boolean(), args: fc.array(value, { maxLength: 2 }) });
    const property = fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
      const namespace = `model ${++namespaces}`;
      const call = counter(cache({ namespace, max: 3 }));
      const forget = counter(evict({ namespace, key: ({ args }) => [args[0]] }));
      let kept: { args: unknown[]; result: number }[] = [];
      let calls = 0;
      for (const { isEviction, args } of steps) {
        if (isEviction && args.length > 0) {
          forget(args[0]);
          const tags = [args[0], [args[0]]];
          kept = kept.filter((each) => !each.args.length || !tags.some((tag) => isDeepStrictEqual(tag, each.args[0])));
          continue;
        }
        const entry = kept.find((each) => isDeepStrictEqual(each.args, args)) ?? { args, result: ++calls };
        kept = [...kept.filter((each) => each !== entry), entry].slice(-3);
        expect(call(...args)).toBe(entry.result);
      }
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });

  it('drops the least recently used', () => {
    const call = counter(cache({ max: 2 }));
    expect(['a', 'b', 'a', 'c', 'a', 'b'].map((id) => call(id))).toEqual([1, 2, 1, 3, 1, 4]);
  });

  it('gives a promise again where an ordinary method gave one, and keeps no rejection', async () => {
    let calls = 0;
    const call = advise(() => (++calls === 1 ? Promise.reject(new Error('first')) : Promise.resolve(calls)), cache());
    await expect(call()).rejects.toThrow('first');
    await expect(call()).resolves.toBe(2);
    await expect(call()).resolves.toBe(2);
  });

  it('is evicted synchronously, by first argument where it has no key', () => {
    const namespace = 'by argument';
    const call = counter(cache({ namespace }));
    const all = () => [call('a', 1), call('a', 2), call('b')];
    all();
    counter(evict({ namespace, key }))('a');
    expect(all()).toEqual([4, 5, 3]);
    counter(evict({ namespace, key: ({ args }) => args }))('b');
    expect(all()).toEqual([4, 5, 6]);
  });

  it('warns of an evict that has no cache', () => {
    const seen = warnings();
    counter(evict({ namespace: 'misspelt' }))();
    expect(seen).toEqual([expect.stringContaining('no cache in the namespace "misspelt"')]);
  });

  it('keeps no instance alive', async () => {
    class Prices {
      @Cache()
      get() {
        return 1;
      }
    }
    const reference = new WeakRef(new Prices());
    reference.deref()!.get();
    expect(await isCollected(reference)).toBe(true);
  });
});

describe.each(['memory', 'Keyv'])('cache and evict, in %s', (kind) => {
  let where: { namespace: string; store?: Keyv };
  beforeEach(() => void (where = { namespace: `test ${++namespaces}`, ...(kind === 'Keyv' && { store: new Keyv() }) }));

  function users(read: (id: string) => unknown, ttl?: number) {
    class Users {
      @Cache({ ...where, key, ttl })
      async get(id: string) {
        return read(id);
      }
      @Cache({ ...where, key })
      async exists(_id: string) {
        return true;
      }
      @Evict({ namespace: where.namespace, key })
      async update(id: string) {
        if (id === 'bad') throw new Error('half done');
      }
      @Evict(where)
      async reset() {}
    }
    return () => new Users();
  }

  it('shares by key between instances, but not between methods', async () => {
    const read = vi.fn(() => undefined);
    const make = users(read);
    expect([await make().get('a'), await make().get('a'), await make().exists('a')]).toEqual([
      undefined,
      undefined,
      true,
    ]);
    expect(read).toHaveBeenCalledOnce();
  });

  it('keeps instances apart without a key', async () => {
    class Tenant {
      constructor(readonly id: number) {}
      @Cache(where)
      async whoAmI() {
        return this.id;
      }
    }
    expect([await new Tenant(1).whoAmI(), await new Tenant(2).whoAmI()]).toEqual([1, 2]);
  });

  it('forgets after the ttl', async () => {
    fakeTimers();
    let calls = 0;
    const service = users(() => ++calls, 1000)();
    await service.get('a');
    vi.advanceTimersByTime(999);
    expect(await service.get('a')).toBe(1);
    vi.advanceTimersByTime(2);
    expect(await service.get('a')).toBe(2);
  });

  it('does not wait past the ttl for a load, nor keep its result over a newer one', async () => {
    fakeTimers();
    const stuck = gate<string>();
    const service = users(vi.fn().mockReturnValueOnce(stuck.promise).mockReturnValue('new'), 1000)();
    const early = service.get('a');
    await vi.advanceTimersByTimeAsync(1001);
    expect(await service.get('a')).toBe('new');
    stuck.open('old');
    expect([await early, await service.get('a')]).toEqual(['old', 'new']);
  });

  it('leaves out the calls that when refuses, and the results that unless names', async () => {
    const results = ['skipped', null, 'kept', 'fresh'];
    const get = advise(
      async (_options: object) => results.shift(),
      cache({ ...where, when: ({ args }) => !(args[0] instanceof URL), unless: (result) => result === null }),
    );
    const seen = [];
    for (const options of [new URL('a:b'), {}, {}, new URL('a:b'), {}]) seen.push(await get(options));
    expect(seen).toEqual(['skipped', null, 'kept', 'fresh', 'kept']);
  });

  it('shares one call among concurrent misses, and does not keep its failure', async () => {
    const read = vi.fn(async () => (await tick(), read.mock.calls.length === 1 ? Promise.reject('failed') : 'found'));
    const service = users(read)();
    const burst = () => Promise.all([1, 2, 3].map(() => outcome(service.get('a'))));
    expect([await burst(), await burst(), await burst()]).toEqual(['failed', 'found', 'found'].map((x) => [x, x, x]));
    expect(read).toHaveBeenCalledTimes(2);
  });

  it('lets a method call itself with the same key, while other callers share its call', async () => {
    let calls = 0;
    const service = users(async (id): Promise<unknown> => {
      await tick();
      return ++calls < 3 ? service.get(id) : `call ${calls}`;
    })();
    expect(await Promise.all([service.get('a'), service.get('a')])).toEqual(['call 3', 'call 3']);
    expect([await service.get('a'), calls]).toEqual(['call 3', 3]);
  });

  it('evicts one key or all, even after a failure', async () => {
    let calls = 0;
    const service = users(() => ++calls)();
    const all = async () => [await service.get('a'), await service.get('bad')];
    await all();
    await service.update('a');
    expect(await all()).toEqual([3, 2]);
    await expect(service.update('bad')).rejects.toThrow('half done');
    expect(await all()).toEqual([3, 4]);
    await service.reset();
    expect(await all()).toEqual([5, 6]);
  });

  it.each(['update', 'reset'] as const)('does not let a slow call undo %s', async (eviction) => {
    const slow = gate<string>();
    const read = vi.fn().mockReturnValueOnce(slow.promise).mockReturnValue('new');
    const service = users(read)();
    const early = service.get('a');
    await tick();
    await service[eviction]('a');
    expect(await service.get('a')).toBe('new');
    slow.open('old');
    expect([await early, await service.get('a')]).toEqual(['old', 'new']);
    expect(read).toHaveBeenCalledTimes(2);
  });

  it("does not fail a caller for the first caller's timeout", async () => {
    fakeTimers();
    const service = users(async () => (await sleep(100), currentSignal()?.throwIfAborted(), 'found'))();
    const impatient = advise(async () => service.get('a'), timeout({ ms: 10 }));
    const results = Promise.all([outcome(impatient()), outcome(service.get('a'))]);
    await vi.runAllTimersAsync();
    expect(await results).toMatchObject([{ code: 'ERR_TIMEOUT' }, 'found']);
  });
});
