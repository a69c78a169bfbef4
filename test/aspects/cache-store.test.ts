import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { advise } from 'heddle';
import { cache, evict } from 'heddle/aspects';
import Keyv from 'keyv';
import { describe, expect, it, vi } from 'vitest';
import { tick } from '../support/index.js';
import { fakeTimers, gate, warnings } from './support.js';

const key = ({ args }: { args: unknown[] }) => args[0];
let namespaces = 0;

/** A Keyv adapter that can be made to fail or to hang. */
function backend() {
  const data = new Map<string, unknown>();
  const state = { is: 'up' as 'up' | 'failing' | 'silent', asked: 0 };
  const guarded =
    (work: (...args: any[]) => unknown) =>
    async (...args: unknown[]) => {
      state.asked++;
      if (state.is === 'failing') throw new Error('connection refused');
      return state.is === 'silent' ? new Promise(() => {}) : work(...args);
    };
  const adapter = {
    get: guarded((id) => data.get(id)),
    set: guarded((id, value) => void data.set(id, value)),
    delete: guarded((id) => data.delete(id)),
    clear: guarded(() => data.clear()),
  };
  return { data, state, store: new Keyv({ store: adapter }) };
}

function service(store: Keyv, read: () => unknown, namespace = `store ${++namespaces}`) {
  return {
    get: advise(async function get(_id: string) {
      return read();
    }, cache({ store, namespace, key })),
    update: advise(async (_id: string) => {}, evict({ store, namespace, key })),
  };
}

describe('cache in a store', () => {
  it('gives back what JSON would lose, and shows the store no key', async () => {
    const { store, data } = backend();
    const value = {
      at: new Date(5),
      big: 5n,
      map: new Map([[1, new Set([NaN])]]),
      bytes: Buffer.from('a'),
      no: undefined,
    };
    const { get } = service(store, () => value);
    await get('hunter2');
    const hit = await get('hunter2');
    expect(hit).not.toBe(value);
    expect(hit).toStrictEqual(value);
    expect([...data.keys()].join()).not.toContain('hunter2');
  });

  it('gives a hit that cannot be told from the miss', async () => {
    const shared = Object.freeze(Object.assign(Object.create(null), { [Symbol.for('kind')]: -0 }));
    const odd = [shared, shared, Object.defineProperty({}, 'hidden', { value: 1 }), JSON.parse('{"__proto__":1}')];
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withSparseArray: true,
      withNullPrototype: true,
      withUnicodeString: true,
      maxDepth: 3,
    });
    const shown = (value: unknown) => inspect(value, { depth: null, showHidden: true, maxArrayLength: null });
    const property = fc.asyncProperty(anything, async (value) => {
      const read = vi.fn(() => [value, odd, Object.assign(new Date(NaN), { own: Uint8Array.of(1) })]);
      const { get } = service(new Keyv(), read);
      const [miss, hit]: any[] = [await get('a'), await get('a')];
      expect([shown(hit), read.mock.calls.length]).toEqual([shown(miss), 1]);
      expect([hit[1][0] === hit[1][1], Object.isFrozen(hit[1][0])]).toEqual([true, true]);
    });
    await fc.assert(property, { seed: 11, numRuns: 100 });
  });

  it.each(['unreadable', 'gone'])('does not bring an evicted result back when the epoch is %s', async (how) => {
    const { store, data } = backend();
    let calls = 0;
    const { get } = service(store, () => ++calls, `epoch ${how}`);
    await get('a');
    await advise(async () => {}, evict({ namespace: `epoch ${how}` }))();
    const epoch = [...data.keys()].find((id) => id.endsWith(':epoch'))!;
    if (how === 'gone') data.delete(epoch);
    else data.get = (id) => (id === epoch ? JSON.parse('{') : Map.prototype.get.call(data, id));
    expect(await get('a')).toBe(2);
  });

  it('keeps the results of concurrent first calls, in a store that has no epoch yet', async () => {
    const read = vi.fn();
    const { get } = service(new Keyv(), read);
    for (let round = 0; round < 2; round++) await Promise.all(['a', 'b', 'c'].map((id) => get(id)));
    expect(read).toHaveBeenCalledTimes(3);
  });

  it('misses on what version 0.1.0 has stored, and evicts that for the processes that still run it', async () => {
    const released = JSON.parse(readFileSync(new URL('fixtures/store-0.1.0.json', import.meta.url), 'utf8'));
    const store = new Keyv();
    for (const [id, value] of Object.entries(released)) await store.set(id, value);
    const { get, update } = service(store, () => 'new', 'released');
    const id: any = { id: 1, at: new Date(0), tags: new Set(['a']), list: [Buffer.from('b'), new Map([[1n, -0]])] };
    expect(await get(id)).toBe('new');
    await update(id);
    const now = (kind: string) => store.get(Object.keys(released).find((each) => each.includes(kind))!);
    expect([await now(':entry:'), await now(':tag:')]).toEqual([expect.stringContaining('"new"'), undefined]);
  });

  it('does not keep an instance that would come back without its class', async () => {
    const seen = warnings();
    class User {}
    const { get } = service(new Keyv(), () => [new User()]);
    await get('a');
    expect(await get('a')).toStrictEqual([new User()]);
    expect(seen).toEqual([expect.stringContaining('holds an instance of User')]);
  });

  it('refuses to share the results of a function that has no name', async () => {
    const call = advise(async (id: string) => id, cache({ store: new Keyv(), key }));
    await expect(call('a')).rejects.toThrow('needs a name');
  });

  it('treats a damaged entry as a miss', async () => {
    const { store, data } = backend();
    let calls = 0;
    const { get } = service(store, () => `call ${++calls}`);
    await get('a');
    const id = [...data.keys()].find((each) => each.includes(':entry:'))!.replace('keyv:', '');
    await store.set(id, (await store.get(id)).slice(0, -8));
    expect([await get('a'), await get('a')]).toEqual(['call 2', 'call 2']);
  });

  it('does not let a slow call undo an eviction that it never heard of', async () => {
    const { store, data } = backend();
    const slow = gate<string>();
    const { get } = service(store, vi.fn().mockReturnValueOnce(slow.promise).mockReturnValue('new'));
    const early = get('a');
    await tick();
    for (const id of data.keys()) data.delete(id);
    slow.open('old');
    expect([await early, await get('a')]).toEqual(['old', 'new']);
  });

  it.each(['failing', 'silent'] as const)('misses while the store is %s, warns once, and recovers', async (is) => {
    fakeTimers();
    const seen = warnings();
    const { store, state } = backend();
    let calls = 0;
    const { get } = service(store, () => ++calls);
    state.is = is;
    const first = get('a');
    if (is === 'silent') await vi.advanceTimersByTimeAsync(1001);
    expect(await first).toBe(1);
    const { asked } = state;
    expect([await get('a'), state.asked]).toEqual([2, asked]);
    state.is = 'up';
    await vi.advanceTimersByTimeAsync(1000);
    expect([await get('a'), await get('a')]).toEqual([3, 3]);
    expect(seen).toEqual([expect.stringContaining('The store of cache is down')]);
  });

  it.each([1, 1500])('sends %i evictions again once the store is back, unasked', async (count) => {
    fakeTimers();
    warnings();
    const { store, state, data } = backend();
    let calls = 0;
    const { get, update } = service(store, () => ++calls);
    await get('0');
    const before = JSON.stringify([...data]);
    state.is = 'failing';
    for (let id = 0; id < count; id++) await update(String(id));
    await vi.advanceTimersByTimeAsync(2500);
    state.is = 'up';
    await vi.advanceTimersByTimeAsync(2000);
    expect(JSON.stringify([...data])).not.toBe(before);
    expect([await get('0'), await get('0'), vi.getTimerCount()]).toEqual([2, 2, 0]);
  });
});
