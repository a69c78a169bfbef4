import fc from 'fast-check';
import { advise, afterReturning } from 'heddle';
import {
  cache,
  CallError,
  circuitBreaker,
  concurrencyLimit,
  currentSignal,
  log,
  timeout,
  transactional,
  type Transaction,
} from 'heddle/aspects';
import { describe, expect, it, vi } from 'vitest';
import { isCollected, tick } from '../support/index.js';
import { recordingAdapter } from './databases.js';
import { fakeTimers, gate, outcome, sleep } from './support.js';

describe('a half-open circuit', () => {
  async function halfOpen(when?: (error: unknown) => boolean) {
    fakeTimers();
    const states: string[] = [];
    const onStateChange = ({ state }: { state: string }) => void states.push(state);
    const breaker = circuitBreaker({ threshold: 1, halfOpenAfter: 2000, when, onStateChange });
    const guarded = advise(async (work: () => unknown) => work(), breaker);
    await outcome(guarded(() => Promise.reject('down')));
    vi.advanceTimersByTime(2000);
    return { call: (work: () => unknown) => outcome(guarded(work)), states };
  }

  it('lets its trial call under the same circuit, while other calls wait', async () => {
    const { call, states } = await halfOpen();
    const order: string[] = [];
    const trial = call(async () => (await sleep(1), await call(() => order.push('inner')), order.push('trial')));
    const other = call(() => order.push('other'));
    await vi.advanceTimersByTimeAsync(1);
    await Promise.all([trial, other]);
    expect([order, states]).toEqual([
      ['inner', 'trial', 'other'],
      ['open', 'half-open', 'closed'],
    ]);
  });

  it('opens again for a failure that its trial has caught', async () => {
    const { call, states } = await halfOpen();
    await call(() => call(() => Promise.reject('down')));
    expect(states).toEqual(['open', 'half-open', 'open']);
  });

  it.each([
    new CallError('ERR_QUEUE_FULL', 'full'),
    new CallError('ERR_DENIED', 'no'),
    new CallError('ERR_INVALID_ARGUMENTS', 'bad'),
    AbortSignal.abort().reason,
  ])('is not closed by a trial that ends in %s, and makes the next call the trial', async (error) => {
    const { call, states } = await halfOpen();
    expect(await Promise.all([call(() => Promise.reject(error)), call(() => Promise.reject('down'))])).toEqual([
      error,
      'down',
    ]);
    expect(states).toEqual(['open', 'half-open', 'open']);
  });

  it('is closed by an error that the dependency gave and the filter passes', async () => {
    const { call, states } = await halfOpen((error) => error === 'down');
    await call(() => Promise.reject(404));
    expect(states.at(-1)).toBe('closed');
  });

  it('gives up on a trial that never ends', async () => {
    const { call } = await halfOpen();
    void call(() => new Promise(() => {}));
    const next = call(() => 'up');
    await vi.advanceTimersByTimeAsync(2000);
    expect(await next).toBe('up');
  });
});

it('circuitBreaker rejects for a bad key, and does not throw', async () => {
  await expect(advise(async () => 1, circuitBreaker({ key: () => undefined }))()).rejects.toThrow('returned undefined');
});

describe('concurrencyLimit', () => {
  it('finishes any tree of calls that await each other, with no more at work than the limit', async () => {
    type Tree = Tree[];
    const { tree } = fc.letrec<{ tree: Tree }>((tie) => ({
      tree: fc.oneof({ maxDepth: 4 }, fc.constant([]), fc.array(tie('tree'), { maxLength: 3 })),
    }));
    const size = (node: Tree): number => node.reduce((sum, child) => sum + size(child), 1);
    const property = fc.asyncProperty(
      fc.array(tree, { maxLength: 4 }),
      fc.integer({ min: 1, max: 3 }),
      async (roots, limit) => {
        const load = { now: 0, most: 0, visited: 0 };
        const visit = advise(async (node: Tree): Promise<unknown> => {
          load.most = Math.max(load.most, ++load.now);
          await new Promise(setImmediate);
          load.now--;
          load.visited++;
          return Promise.all(node.map((child) => visit(child)));
        }, concurrencyLimit({ limit }));
        await Promise.all(roots.map((root) => visit(root)));
        return load.visited === size(roots) - 1 && load.most <= limit;
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 150 });
  });

  it.each([1, 2])(
    "runs the queued calls of a cache's load that all %i running calls have come to share",
    async (limit) => {
      const shared = concurrencyLimit({ limit, key: () => 'api' });
      const login = advise(async () => 'token', shared);
      const loads = vi.fn(async () => (await tick(), await tick(), login()));
      const token = advise(async () => loads(), [cache(), shared]);
      const user = advise(async () => (await tick(), token()), shared);
      expect(await Promise.all([user(), token()])).toEqual(['token', 'token']);
      expect(loads).toHaveBeenCalledOnce();
    },
  );

  it('lets no more through while the running calls share a load that is not under the limit', async () => {
    const loaded = gate();
    const token = advise(async () => loaded.promise, cache());
    const started = vi.fn(() => token());
    const user = advise(async () => started(), concurrencyLimit({ limit: 2 }));
    const calls = Promise.all([token(), user(), user(), user()]);
    await tick();
    expect(started).toHaveBeenCalledTimes(2);
    loaded.open();
    await calls;
  });

  it('sees a call that is awaited through catch', async () => {
    const descend = advise(
      async (depth: number): Promise<unknown> => depth && (await descend(depth - 1).catch(String)),
      concurrencyLimit({ limit: 1 }),
    );
    expect(await descend(2)).toBe(0);
  });

  it.each([
    ['log', log({ logger: { info() {}, error() {} } })],
    ['after-advice', afterReturning(() => {})],
  ])('sees a call that is awaited through %s', async (_, outer) => {
    const descend = advise(
      async (depth: number): Promise<unknown> => depth && (await descend(depth - 1)),
      [outer, concurrencyLimit({ limit: 1 })],
    );
    expect(await descend(2)).toBe(0);
  });

  it.each([1, 2, 3])('lets no call keep one of %i places while it waits for a savepoint', async (limit) => {
    const transaction: Transaction = {
      client: 0,
      async commit() {},
      async rollback() {},
      nest: async () => transaction,
    };
    const adapter = { begin: async () => transaction };
    const count = advise(
      async (depth: number): Promise<number> => {
        await tick();
        const below = depth ? await Promise.all([1, 2, 3].map(() => count(depth - 1))) : [];
        return below.reduce((sum, each) => sum + each, 1);
      },
      [concurrencyLimit({ limit }), transactional({ adapter, propagation: 'nested' })],
    );
    expect(await Promise.all([count(3), count(2)])).toEqual([40, 13]);
  });

  it('keeps a call that is started but not awaited in the queue', async () => {
    const events: string[] = [];
    const finished = gate();
    const flush = advise(
      async (isFirst: boolean) => {
        events.push('start');
        if (isFirst) flush(false).catch(finished.fail);
        await tick();
        if (events.push('end') === 4) finished.open();
      },
      concurrencyLimit({ limit: 1 }),
    );
    await Promise.all([flush(true), finished.promise]);
    expect(events).toEqual(['start', 'end', 'start', 'end']);
  });

  it('frees the place in the queue of a call that has timed out', async () => {
    fakeTimers();
    const call = advise(async () => (await sleep(100), 'ran'), concurrencyLimit({ limit: 1, queue: 1 }));
    const early = Promise.all([call(), outcome(advise(async () => call(), timeout({ ms: 10 }))())]);
    await vi.advanceTimersByTimeAsync(10);
    const late = outcome(call());
    await vi.runAllTimersAsync();
    expect([await early, await late]).toMatchObject([['ran', { code: 'ERR_TIMEOUT' }], 'ran']);
  });
});

describe('cache', () => {
  it('lets a method that only returns a promise call itself with the same key', async () => {
    let calls = 0;
    const get = advise((): Promise<number> => tick().then(() => (++calls < 3 ? get() : calls)), cache());
    expect(await Promise.all([get(), get()])).toEqual([3, 3]);
  });

  it('does so after a wait, for a method that has so far been synchronous', async () => {
    fakeTimers();
    let calls = 0;
    const get = advise((id: number): unknown => id && sleep(1).then(() => (++calls < 2 ? get(id) : calls)), cache());
    get(0);
    const result = get(1);
    await vi.runAllTimersAsync();
    expect(await result).toBe(2);
  });

  it('gives the next result to the calls that share a load which never ends', async () => {
    fakeTimers();
    let calls = 0;
    const get = advise(async () => (++calls === 1 ? new Promise(() => {}) : calls), cache({ ttl: 50 }));
    const [, waiter] = [get(), get()];
    await vi.advanceTimersByTimeAsync(50);
    expect([await get(), await waiter]).toEqual([2, 2]);
  });

  it('does not let two loads wait for each other', async () => {
    const entered = new Set<string>();
    const get = advise(async (id: string): Promise<string> => {
      if (entered.has(id)) return id;
      entered.add(id);
      await tick();
      return get(id === 'a' ? 'b' : 'a');
    }, cache());
    expect(await Promise.all([get('a'), get('b')])).toEqual(['a', 'a']);
  });
});

describe('a method that schedules itself', () => {
  it.each([
    ['after it has ended', () => {}, [transactional({ adapter: recordingAdapter().adapter })]],
    ['while it still runs', () => tick().then(tick), []],
  ])('%s keeps none of its earlier contexts', async (_, linger, more) => {
    let first: WeakRef<object> | undefined;
    const last = gate<boolean>();
    const poll = advise(
      async (left: number) => {
        first ??= new WeakRef(currentSignal()!);
        if (left > 0) setTimeout(poll, 0, left - 1);
        else last.open(await isCollected(first));
        await linger();
      },
      [timeout({ ms: 60_000 }), concurrencyLimit({ limit: 99 }), ...more],
    );
    setTimeout(poll, 0, 20);
    expect(await last.promise).toBe(true);
  });
});
