import { AsyncLocalStorage } from 'node:async_hooks';
import { advise } from 'heddle';
import { CallError, CircuitBreaker, ConcurrencyLimit, Retry, Timeout, type CircuitEvent } from 'heddle/aspects';
import { circuitBreaker, concurrencyLimit, currentSignal, retry, timeout } from 'heddle/aspects';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { fakeTimers, gate, outcome, sleep, warnings } from './support.js';

beforeEach(() => fakeTimers());

/** Always fails, and notes when it was called. */
function broken(...aspects: object[]) {
  const start = Date.now();
  const times: number[] = [];
  const call = advise(async () => {
    throw new Error(`failure ${times.push(Date.now() - start)}`);
  }, aspects);
  return { call, times };
}

async function finished(promise: Promise<unknown>) {
  const result = outcome(promise);
  await vi.runAllTimersAsync();
  return result;
}

describe('retry', () => {
  it('gives the first success, with fresh arguments each time', async () => {
    class Client {
      calls = 0;
      @Retry({ attempts: 3 })
      async fetch(id: number) {
        if (++this.calls < 3) throw new Error('flaky');
        return id;
      }
    }
    expect(await finished(new Client().fetch(7))).toBe(7);
  });

  it.each([1, 2, 4])('makes %i calls in all, and rethrows the last error', async (attempts) => {
    const { call, times } = broken(retry({ attempts }));
    expect(await finished(call())).toEqual(new Error(`failure ${attempts}`));
    expect(times).toHaveLength(attempts);
  });

  it('multiplies the delay up to the longest', async () => {
    const { call, times } = broken(retry({ attempts: 5, delay: 10, backoff: 3, maxDelay: 100, jitter: false }));
    await finished(call());
    expect(times).toEqual([0, 10, 40, 130, 230]);
  });

  it('spreads delays between half and whole', async () => {
    const delays: number[] = [];
    await finished(
      broken(retry({ attempts: 60, delay: 1000, backoff: 1, onRetry: (e) => delays.push(e.delay) })).call(),
    );
    expect(delays.filter((delay) => delay >= 500 && delay <= 1000)).toHaveLength(59);
    expect(new Set(delays).size).toBeGreaterThan(1);
  });

  it('stops at an error that the filter rejects', async () => {
    const { call, times } = broken(retry({ attempts: 9, when: (error) => (error as Error).message === 'failure 1' }));
    expect(await finished(call())).toEqual(new Error('failure 2'));
    expect(times).toHaveLength(2);
  });

  it('does not repeat a call that was denied', async () => {
    const body = vi.fn(() => Promise.reject(new CallError('ERR_DENIED', 'no')));
    await finished(advise(async () => body(), retry())());
    expect(body).toHaveBeenCalledOnce();
  });

  it('goes on when onRetry throws, and rethrows even undefined', async () => {
    const seen = warnings();
    const body = vi.fn(() => Promise.reject(undefined));
    const call = advise(async () => body(), retry({ onRetry: () => JSON.parse('{') }));
    expect(await finished(call().catch((error) => ({ error })))).toStrictEqual({ error: undefined });
    expect(body).toHaveBeenCalledTimes(3);
    expect(seen).toEqual([expect.stringContaining('onRetry')]);
  });

  it('gives each attempt its own timeout, whichever is written first', async () => {
    const signals: AbortSignal[] = [];
    class Client {
      @Timeout({ ms: 50 })
      @Retry({ delay: 0 })
      async fetch() {
        await sleep(signals.push(currentSignal()!) < 3 ? 60 : 40);
        return 'done';
      }
    }
    expect(await finished(new Client().fetch())).toBe('done');
    expect(signals.map(({ aborted }) => aborted)).toEqual([true, true, false]);
  });

  it('makes no attempt after an outer timeout', async () => {
    const { call, times } = broken(timeout({ ms: 150, order: 0 }), retry({ attempts: 9, jitter: false }));
    expect(await finished(call())).toMatchObject({ code: 'ERR_TIMEOUT' });
    expect(times).toEqual([0, 100]);
  });

  it('stops at an AbortError, unless a signal that timed out caused it', async () => {
    const callsAfter = async (cause: unknown) => {
      const body = vi.fn(() => Promise.reject(Object.assign(new Error('aborted', { cause }), { name: 'AbortError' })));
      await finished(advise(async () => body(), retry())());
      return body.mock.calls.length;
    };
    expect([await callsAfter('user'), await callsAfter(new DOMException('late', 'TimeoutError'))]).toEqual([1, 3]);
  });

  it("ends a delay when the caller's signal aborts, and starts nothing after that", async () => {
    const body = vi.fn(() => Promise.reject('failed'));
    const call = advise(async (_signal?: unknown) => body(), retry({ signal: ({ args }) => args[0] as AbortSignal }));
    const controller = new AbortController();
    const result = outcome(call(controller.signal));
    await vi.advanceTimersByTimeAsync(10);
    controller.abort('gone');
    expect([await result, await outcome(call(controller.signal))]).toEqual(['gone', 'gone']);
    expect([body.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
    expect([await finished(call()), await outcome(call(controller))]).toMatchObject(['failed', { code: 'ERR_ASPECT' }]);
  });

  it('takes each delay from a function, exactly, and the default where that gives none', async () => {
    const asked = [60_000, -5, undefined, NaN];
    const delays: number[] = [];
    const options = { attempts: 5, delay: ({ attempt }: { attempt: number }) => asked[attempt - 1] };
    await finished(broken(retry({ ...options, onRetry: ({ delay }) => delays.push(delay) })).call());
    expect(delays.slice(0, 2)).toEqual([60_000, 0]);
    const { call, times } = broken(retry({ ...options, jitter: false, maxDelay: 700 }));
    await finished(call());
    expect(times).toEqual([0, 700, 700, 1100, 1800]);
    const refusal = await finished(broken(retry({ delay: () => '5' as never })).call());
    expect(refusal).toMatchObject({ code: 'ERR_ASPECT', cause: { message: 'failure 1' } });
  });
});

describe('timeout', () => {
  it('rejects, and aborts the signal with the same error', async () => {
    let signal!: AbortSignal;
    class Client {
      @Timeout({ ms: 100 })
      async fetch() {
        await sleep(1);
        signal = currentSignal()!;
        await new Promise((_, reject) => signal.addEventListener('abort', () => reject(new Error('aborted'))));
      }
    }
    const result = outcome(new Client().fetch());
    await vi.advanceTimersByTimeAsync(99);
    expect(signal.aborted).toBe(false);
    await vi.advanceTimersByTimeAsync(1);
    expect(await result).toMatchObject({ code: 'ERR_TIMEOUT', message: 'Client.fetch took over 100 ms.' });
    expect(signal.reason).toBe(await result);
    expect(currentSignal()).toBeUndefined();
  });

  it('leaves no timer, and no aborted signal, after a call that ends in time', async () => {
    const signal = await advise(async () => currentSignal()!, timeout({ ms: 100 }))();
    await expect(broken(timeout({ ms: 100 })).call()).rejects.toThrow('failure 1');
    expect(vi.getTimerCount()).toBe(0);
    expect(signal.aborted).toBe(false);
  });

  it('aborts every inner call with the outer one, and clears their timers', async () => {
    const seen = warnings();
    const signals: AbortSignal[] = [];
    const inner = advise(async () => new Promise(() => signals.push(currentSignal()!)), timeout({ ms: 1000 }));
    const outer = advise(async () => Promise.all(Array.from({ length: 30 }, inner)), timeout({ ms: 10 }));
    const result = outcome(outer());
    await vi.advanceTimersByTimeAsync(10);
    const error = await result;
    expect(signals.filter(({ reason }) => reason === error)).toHaveLength(30);
    expect([vi.getTimerCount(), seen]).toEqual([0, []]);
  });
});

describe('circuitBreaker', () => {
  it('opens, lets one trial through, opens again, and closes', async () => {
    const events: CircuitEvent[] = [];
    const down = new Error('down');
    let isUp = false;
    let calls = 0;
    class Client {
      @CircuitBreaker({ threshold: 2, halfOpenAfter: 1000, onStateChange: (event) => events.push(event) })
      async fetch() {
        calls++;
        if (!isUp) throw down;
        return 'up';
      }
    }
    const call = () => outcome(new Client().fetch());
    expect([await call(), await call()]).toEqual([down, down]);
    vi.advanceTimersByTime(400);
    expect(await call()).toMatchObject({ code: 'ERR_CIRCUIT_OPEN', retryAfter: 600, cause: down });
    vi.advanceTimersByTime(600);
    expect(await Promise.all([call(), call()])).toMatchObject([down, { code: 'ERR_CIRCUIT_OPEN' }]);
    expect(calls).toBe(3);
    isUp = true;
    vi.advanceTimersByTime(1000);
    expect(await Promise.all([call(), call()])).toEqual(['up', 'up']);
    expect(events.map(({ state }) => state)).toEqual(['open', 'half-open', 'open', 'half-open', 'closed']);
    expect(events[0]).toEqual({ state: 'open', key: 'Client.fetch', error: down });
  });

  it('keeps a circuit for each key, and counts only what the filter accepts', async () => {
    const call = advise(
      async (_host: string, status: number) => Promise.reject(status),
      circuitBreaker({ threshold: 1, key: ({ args }) => args[0], when: (status) => status === 500 }),
    );
    const results = [];
    for (const [host, status] of [
      ['a', 404],
      ['a', 500],
      ['a', 404],
      ['b', 404],
    ] as const) {
      results.push(await outcome(call(host, status)));
    }
    expect(results).toMatchObject([404, 500, { code: 'ERR_CIRCUIT_OPEN' }, 404]);
  });
});

describe('concurrencyLimit', () => {
  it('runs calls in turn, frees the place of one that fails, and refuses beyond the queue', async () => {
    const gates = Array.from({ length: 5 }, () => gate());
    const started: number[] = [];
    class Client {
      @ConcurrencyLimit({ limit: 2, queue: 2 })
      async fetch(index: number) {
        started.push(index);
        await gates[index]!.promise;
      }
    }
    const results = gates.map((_, index) => outcome(new Client().fetch(index)));
    expect(await results[4]).toMatchObject({
      code: 'ERR_QUEUE_FULL',
      message: expect.stringContaining('Client.fetch was refused, with 2 running and 2 waiting'),
    });
    expect(started).toEqual([0, 1]);
    gates[1]!.fail(new Error('failed'));
    await vi.advanceTimersByTimeAsync(0);
    expect(started).toEqual([0, 1, 2]);
    for (const each of gates) each.open();
    await Promise.all(results);
    expect(started).toEqual([0, 1, 2, 3]);
  });

  it('queues a thousand by default', async () => {
    const call = advise(async () => 'ran', concurrencyLimit({ limit: 1 }));
    const results = await Promise.all(Array.from({ length: 1002 }, () => outcome(call())));
    expect(results.findIndex((result) => result !== 'ran')).toBe(1001);
  });

  it("runs a queued call in its own caller's async context", async () => {
    const user = new AsyncLocalStorage<string>();
    const whoAmI = advise(async () => user.getStore(), concurrencyLimit({ limit: 1 }));
    expect(await Promise.all(['a', 'b', 'c'].map((name) => user.run(name, whoAmI)))).toEqual(['a', 'b', 'c']);
  });

  it('skips a queued call whose caller has timed out, and starts the next', async () => {
    const ran: string[] = [];
    const call = advise(async (name: string) => sleep(100 * ran.push(name)), concurrencyLimit({ limit: 1 }));
    const impatient = advise(async () => call('impatient'), timeout({ ms: 10 }));
    await finished(Promise.all([call('first'), outcome(impatient()), call('last')]));
    expect(ran).toEqual(['first', 'last']);
  });

  it('keeps a limit for each key', async () => {
    const call = advise(async (key: string) => key, concurrencyLimit({ limit: 1, queue: 0, key: (jp) => jp.args[0] }));
    const results = await Promise.all(['a', 'b', 'a'].map((key) => outcome(call(key))));
    expect(results).toMatchObject(['a', 'b', { code: 'ERR_QUEUE_FULL' }]);
  });
});
