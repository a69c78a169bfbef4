import { advise } from 'heddle';
import { afterCommit, afterRollback, cache, CallError, currentSignal, fallback, retry } from 'heddle/aspects';
import { currentTransaction, timeout, transactional, type TransactionAdapter } from 'heddle/aspects';
import { describe, expect, it, vi } from 'vitest';
import { failure } from '../support/index.js';
import { recordingAdapter } from './databases.js';
import { fakeTimers, gate, outcome, sleep } from './support.js';

const coded = (fields: object) => Object.assign(new Error('failed'), fields);
const run = (adapter: TransactionAdapter, work: () => unknown, ...more: object[]) =>
  outcome(advise(async () => work(), transactional({ adapter }), more)());

describe("a commit that fails, on a program's own adapter", () => {
  it.each([
    new Error('Query read timeout'),
    ...['ECONNRESET', 'EPIPE', '08006', '40003', '57P01', '58030', 'P2028'].map((code) => coded({ code })),
    coded({ code: 'XX000', severity: 'ERROR' }),
    coded({ errorLabels: ['UnknownTransactionCommitResult'] }),
    undefined,
  ])('is unknown after %o, which is neither retried nor fallen back on', async (cause) => {
    const { adapter, events } = recordingAdapter(() => Promise.reject(cause));
    const error = await run(adapter, () => {}, retry({ delay: 0 }), fallback({ value: 0 }));
    expect([error.code, error.cause]).toEqual(['ERR_COMMIT_UNKNOWN', cause]);
    expect(events).toEqual(['begin 1', 'commit 1', 'rollback 1']);
  });

  it.each([
    ...['40001', '40P01', '23505', 'P0001', 'P2034', 'SQLITE_BUSY'].map((code) => coded({ code })),
    coded({ code: 'MY001', severity: 'ERROR' }),
    coded({ code: 'ER_LOCK_DEADLOCK', sqlState: '40001' }),
    coded({ cause: coded({ code: '40001' }) }),
    coded({ errorLabels: ['TransientTransactionError'] }),
    new CallError('ERR_ROLLED_BACK', 'no'),
  ])('is a refusal after %o, which is retried', async (refusal) => {
    const { adapter } = recordingAdapter(() => Promise.reject(refusal));
    const hook = vi.fn();
    expect(await run(adapter, () => afterRollback(hook), retry({ delay: 0 }))).toBe(refusal);
    expect(hook).toHaveBeenCalledTimes(3);
  });

  it('is not retried from further out, under an error that wraps it', async () => {
    const { adapter, events } = recordingAdapter(() => Promise.reject(new Error('lost')));
    const save = async () => Promise.reject(new Error('could not save', { cause: await run(adapter, () => {}) }));
    await outcome(advise(save, retry({ delay: 0 }))());
    expect(events).toHaveLength(3);
  });

  it('is unknown if it has no answer 5 s after the timeout, and what it read is not cached', async () => {
    fakeTimers();
    const { adapter, events } = recordingAdapter(() => new Promise(() => {}));
    let reads = 0;
    const read = advise(() => ++reads, cache());
    const result = run(adapter, read, retry(), timeout({ ms: 100 }));
    await vi.advanceTimersByTimeAsync(5100);
    expect([await result, events, read()]).toMatchObject([{ code: 'ERR_COMMIT_UNKNOWN' }, ['begin 1', 'commit 1'], 2]);
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe('hooks', () => {
  it.each([afterCommit, afterRollback])('%o is an error outside a transaction, and after its commit', async (add) => {
    expect(failure('ERR_ASPECT', () => add(() => {}))).toContain('outside any transaction');
    const ended = gate();
    let late!: Promise<unknown>;
    await run(recordingAdapter().adapter, () => {
      failure('ERR_ASPECT', () => add('send' as never));
      late = outcome(ended.promise.then(() => add(() => {})));
    });
    ended.open();
    expect(await late).toMatchObject({ code: 'ERR_ASPECT' });
  });

  it('do not turn committed work into a timeout by being slow', async () => {
    fakeTimers();
    const { adapter, events } = recordingAdapter();
    const hook = async () => (await sleep(60_000), events.push(`hook under ${currentSignal()}`));
    const result = run(adapter, () => (afterCommit(hook), 'done'), retry(), timeout({ ms: 100 }));
    await vi.advanceTimersByTimeAsync(100);
    expect(await result).toBe('done');
    await vi.runAllTimersAsync();
    expect(events).toEqual(['begin 1', 'commit 1', 'hook under undefined']);
  });

  it('of a new transaction run when it ends, and outside the one around it', async () => {
    const { adapter, events } = recordingAdapter();
    const hook = () => events.push(`hook in ${currentTransaction(adapter)}`);
    await run(
      adapter,
      advise(async () => afterCommit(hook), transactional({ adapter, propagation: 'new' })),
    );
    expect(events).toEqual(['begin 1', 'begin 2', 'commit 2', 'hook in undefined', 'commit 1']);
  });

  it('that a method adds after it has timed out still learn of the rollback', async () => {
    fakeTimers();
    const [committed, rolledBack] = [vi.fn(), vi.fn()];
    const work = async () => (await sleep(200), afterCommit(committed), afterRollback(rolledBack));
    const result = run(recordingAdapter().adapter, work, timeout({ ms: 100 }));
    await vi.runAllTimersAsync();
    expect([await result, committed.mock.calls, rolledBack.mock.calls]).toMatchObject([
      { code: 'ERR_TIMEOUT' },
      [],
      [[]],
    ]);
  });
});

describe('options', () => {
  it.each([{ isolation: 'serializable' }, { readOnly: true }] as const)(
    '%o needs an adapter that supports it',
    (option) => {
      const { adapter } = recordingAdapter();
      expect(failure('ERR_ASPECT', () => transactional({ adapter, ...option }))).toContain('does not support');
      const able = { ...adapter, supports: ['isolation', 'readOnly'] as const };
      expect(failure('ERR_ASPECT', () => transactional({ adapter: able, propagation: 'never', ...option }))).toContain(
        'never',
      );
    },
  );

  it('are not passed to an adapter that lists none, whose methods may have parameters of their own', async () => {
    const commit = vi.fn(async () => {});
    const begin = vi.fn(async () => ({ client: {}, commit, rollback: async () => {} }));
    await run({ begin }, () => {}, timeout({ ms: 60_000 }));
    expect([begin.mock.calls, commit.mock.calls]).toStrictEqual([[[]], [[]]]);
  });

  it('let a reader join a writer, but not a declared writer join a reader', async () => {
    const adapter = { ...recordingAdapter().adapter, supports: ['readOnly'] as const };
    const nested = (outer: boolean, inner: boolean) =>
      advise(
        async () => 'joined',
        [outer, inner].map((readOnly, order) => transactional({ adapter, readOnly, order })),
      )();
    expect([await nested(false, true), await outcome(nested(true, false))]).toMatchObject([
      'joined',
      { code: 'ERR_ASPECT' },
    ]);
  });
});
