import { advise } from 'heddle';
import { afterCommit, afterRollback, cache, currentTransaction, evict, retry, timeout } from 'heddle/aspects';
import { transactional, type TransactionalOptions } from 'heddle/aspects';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import type { Database } from './databases.js';
import { fakeTimers, gate, outcome, warnings } from './support.js';

/** Drivers write to their sockets from `setImmediate`, which must keep running. */
const holdTimeouts = () => fakeTimers(['setTimeout', 'clearTimeout']);

/** What must hold for every adapter, on any PostgreSQL. */
export function behavesTransactionally({ adapter: db, query, insert, insertBadly, busy }: Database): void {
  const add = async (name: string) => void (await insert(db.client, name));
  const column = async (sql: string) => (await query(db.client, sql)).map((row) => Object.values(row)[0]);
  const names = () => column('select name from notes order by 1');
  const inTransaction = <Result>(
    work: () => PromiseLike<Result>,
    how?: TransactionalOptions['propagation'] | Omit<TransactionalOptions, 'adapter'>,
    ...more: object[]
  ) =>
    outcome(
      advise(
        async function save() {
          return work();
        },
        transactional({ adapter: db, ...(typeof how === 'string' ? { propagation: how } : how) }),
        more,
      )(),
    );
  const failure = new Error('failed');
  const addAndFail = (name: string) => () => add(name).then(() => Promise.reject(failure));
  const rolledBack = { code: 'ERR_ROLLED_BACK' };
  /** Kysely's client knows only that its transaction has ended, and not how. */
  const refusedAsLate = expect.toSatisfy(
    (error) => error.code === 'ERR_ROLLED_BACK' || error.message.includes('transaction has ended'),
  );
  const misuse = (words: RegExp) => ({ code: 'ERR_ASPECT', message: expect.stringMatching(words) });

  /** Writes, outlasts its timeout, and then writes again through a client that it kept. */
  function overrunning() {
    const [started, resumed, done] = [gate(), gate(), gate<unknown>()];
    const work = async () => {
      const { client } = db;
      await add('slow');
      started.open();
      await resumed.promise;
      done.open(await outcome((async () => insert(client, 'late'))()));
    };
    const expire = () => started.promise.then(() => vi.advanceTimersByTimeAsync(100));
    return { work, expire, resume: () => (resumed.open(), done.promise) };
  }

  beforeEach(async () => {
    await query(db.client, 'create table if not exists notes (name text primary key)');
    await query(db.client, 'delete from notes');
    return () => vi.waitFor(() => expect(busy()).toBe(0), 30_000);
  });

  it('commits on success, and rolls back on failure', async () => {
    expect(await inTransaction(async () => (await add('kept'), 'result'))).toBe('result');
    expect(await inTransaction(addAndFail('lost'))).toBe(failure);
    expect([await names(), currentTransaction(db)]).toEqual([['kept'], undefined]);
  });

  it('joins the current transaction', async () => {
    await inTransaction(async () => {
      await inTransaction(() => add('inner'));
      throw failure;
    });
    expect(await names()).toEqual([]);
  });

  it('does not commit after a joined call failed and was caught', async () => {
    const result = await inTransaction(
      async () => (await add('outer'), void (await inTransaction(addAndFail('inner')))),
    );
    expect(result).toMatchObject({
      ...rolledBack,
      cause: failure,
      message: expect.stringMatching(/propagation: 'nested'/),
    });
    expect(await names()).toEqual([]);
  });

  it('does not report success after a statement failed and was caught', async () => {
    let caught: unknown;
    const result = await inTransaction(async () => (await add('twice'), void (caught = await outcome(add('twice')))));
    expect(result).toMatchObject(rolledBack);
    expect([result.cause, await names()]).toEqual([expect.any(Error), []]);
    expect(result.cause.code ?? result.cause.cause.code).toBe((caught as any).code ?? (caught as any).cause.code);
  });

  it('does not commit the rest after a statement failed in the client and was caught', async () => {
    const result = await inTransaction(
      async () => (await add('debit'), void (await insertBadly(db.client).then(undefined, () => {}))),
    );
    expect([result, await names()]).toMatchObject([rolledBack, []]);
  });

  it('reports a caught failure as such in a savepoint, and to the statement after it', async () => {
    const errors: unknown[] = [];
    await inTransaction(async () => {
      await add('outer');
      errors.push(await inTransaction(async () => void (await outcome(add('outer'))), 'nested'));
      errors.push(await inTransaction(async () => (await outcome(add('outer')), add('next')), 'nested'));
    });
    expect([errors, await names()]).toMatchObject([[rolledBack, rolledBack], ['outer']]);
  });

  it("commits after a failure that the program's own savepoint has undone", async () => {
    await inTransaction(async () => {
      await add('first');
      await query(db.client, 'savepoint mine');
      await add('first').catch(() => query(db.client, 'rollback to savepoint mine'));
      await add('second');
    });
    expect(await names()).toEqual(['first', 'second']);
  });

  it('runs a query that the method returns unstarted inside the transaction', async () => {
    const save = advise(() => insert(db.client, 'lazy'), transactional({ adapter: db, async: true }));
    await inTransaction(async () => (await save(), Promise.reject(failure)));
    expect(await names()).toEqual([]);
    await save();
    expect(await names()).toEqual(['lazy']);
  });

  it.each(['committed', 'rolled back'])(
    'refuses a write through the client of a transaction that was %s',
    async (how) => {
      let kept: unknown;
      await inTransaction(async () => ((kept = db.client), how === 'committed' || Promise.reject(failure)));
      await expect((async () => insert(kept, 'late'))()).rejects.toEqual(refusedAsLate);
      expect(await names()).toEqual([]);
    },
  );

  it('passes on the refusal of a commit, which is safe to retry', async () => {
    await query(db.client, 'create table if not exists seats (n int unique deferrable initially deferred)');
    const book = vi.fn(() => query(db.client, 'insert into seats values (1), (1)'));
    const result = await inTransaction(book, 'join', retry({ attempts: 2, delay: 0 }));
    expect(result).toBeInstanceOf(Error);
    expect(result.code).not.toBe('ERR_COMMIT_UNKNOWN');
    expect([book.mock.calls.length, await column('select n from seats')]).toEqual([2, []]);
  });

  it('undoes only a savepoint that fails, even among concurrent ones', async () => {
    await inTransaction(async () => {
      await add('outer');
      await Promise.all([
        inTransaction(addAndFail('a'), 'nested'),
        inTransaction(async () => (await add('b'), void (await inTransaction(addAndFail('c'), 'nested'))), 'nested'),
        inTransaction(() => add('outer'), 'nested'),
        inTransaction(async () => (await add('d'), void (await outcome(add('d')))), 'nested'),
        inTransaction(async () => void (await inTransaction(addAndFail('e'))), 'nested'),
      ]);
    });
    expect(await names()).toEqual(['b', 'outer']);
  });

  it("does not commit if a savepoint took a sibling's write with it", async () => {
    const [opened, written] = [gate(), gate()];
    const result = await inTransaction(async () => {
      await add('outer');
      const nested = inTransaction(() => (opened.open(), written.promise.then(addAndFail('a'))), 'nested');
      await opened.promise.then(() => add('sibling')).then(() => written.open());
      await nested;
    });
    expect([result, await names()]).toMatchObject([rolledBack, []]);
  });

  it('does not commit while a joined call is unfinished', async () => {
    const resumed = gate();
    let late!: Promise<unknown>;
    const result = await inTransaction(async () => {
      late = inTransaction(() =>
        add('first')
          .then(() => resumed.promise)
          .then(() => add('second')),
      );
    });
    resumed.open();
    expect([result, await late, await names()]).toMatchObject([
      { message: expect.stringMatching(/still running/) },
      rolledBack,
      [],
    ]);
  });

  it('refuses a stray write after the commit, but begins anew for a transactional one', async () => {
    const resumed = gate();
    const later: Promise<unknown>[] = [];
    await inTransaction(async () => {
      later.push(outcome(resumed.promise.then(() => add('stray'))));
      later.push(resumed.promise.then(() => inTransaction(() => add('own'))));
    });
    resumed.open();
    expect((await Promise.all(later))[0]).toMatchObject({
      code: 'ERR_ASPECT',
      message: expect.stringMatching(/has ended/),
    });
    expect(await names()).toEqual(['own']);
  });

  it('rolls back an attempt that timed out at once, and gives the next its own transaction', async () => {
    holdTimeouts();
    const { work, expire, resume } = overrunning();
    const attempt = vi
      .fn()
      .mockImplementationOnce(work)
      .mockImplementation(() => add('slow').then(() => 'done'));
    const result = inTransaction(attempt, 'join', timeout({ ms: 100 }), retry({ delay: 1, jitter: false }));
    await expire();
    await vi.advanceTimersByTimeAsync(1);
    expect(await result).toBe('done');
    expect([await resume(), await names()]).toEqual([refusedAsLate, ['slow']]);
  });

  it.each([
    ['join', []],
    ['plain', []],
    ['nested', ['outer']],
  ] as const)('commits nothing of a %s call whose timeout was caught', async (kind, kept) => {
    holdTimeouts();
    const { work, expire, resume } = overrunning();
    const limit = timeout({ ms: 100 });
    const result = inTransaction(async () => {
      await add('outer');
      await (kind === 'plain' ? outcome(advise(work, limit)()) : inTransaction(work, kind, limit));
    });
    await expire();
    expect((await result)?.code).toBe(kind === 'nested' ? undefined : 'ERR_ROLLED_BACK');
    expect([await resume(), await names()]).toEqual([refusedAsLate, kept]);
  });

  it('lets the caller go on writing after a savepoint has timed out', async () => {
    holdTimeouts();
    const { work, expire } = overrunning();
    const result = inTransaction(async () => {
      const risky = advise(work, transactional({ adapter: db, propagation: 'nested' }), timeout({ ms: 100 }));
      await risky().catch(() => add('fallback'));
    });
    await expire();
    expect([await result, await names()]).toEqual([undefined, ['fallback']]);
  });

  it('does not commit a finished savepoint that was part of a call that timed out', async () => {
    holdTimeouts();
    const saved = gate();
    const slow = async () => (await inTransaction(() => add('half'), 'nested'), saved.open(), new Promise(() => {}));
    const result = inTransaction(() => outcome(advise(slow, timeout({ ms: 100 }))()));
    await saved.promise.then(() => vi.advanceTimersByTimeAsync(100));
    expect([await result, await names()]).toMatchObject([{ ...rolledBack, cause: { code: 'ERR_TIMEOUT' } }, []]);
  });

  it('reports success, and does not retry, when time runs out during the commit', async () => {
    holdTimeouts();
    const slowToCommit = {
      async begin() {
        const transaction = await db.begin();
        const commit = () => vi.advanceTimersByTimeAsync(500).then(() => transaction.commit());
        return { client: transaction.client, commit, rollback: () => transaction.rollback() };
      },
    };
    const save = advise(
      async () => insert(currentTransaction(slowToCommit), 'once'),
      [retry(), timeout({ ms: 100 }), transactional({ adapter: slowToCommit })],
    );
    await save();
    expect(await names()).toEqual(['once']);
  });

  it('caches what a transaction read only if it commits', async () => {
    const read = vi.fn(names);
    const cached = advise(async () => read(), cache({ namespace: 'reads' }));
    await inTransaction(async () => (await add('lost'), await cached(), Promise.reject(failure)));
    await inTransaction(async () => (await add('kept'), inTransaction(cached, 'nested')));
    expect(await cached()).toEqual(['kept']);
    expect(read).toHaveBeenCalledTimes(2);
  });

  it('evicts again after the commit, as others may have cached the old value meanwhile', async () => {
    let calls = 0;
    const cached = advise(() => ++calls, cache({ namespace: 'writes' }));
    const [evicted, resumed] = [gate(), gate()];
    const update = () => inTransaction(() => add('new'), 'join', evict({ namespace: 'writes' }));
    const result = inTransaction(() => update().then(() => (evicted.open(), resumed.promise)));
    await evicted.promise;
    expect([cached(), cached()]).toEqual([1, 1]);
    resumed.open();
    await result;
    expect(cached()).toBe(2);
  });

  describe('hooks', () => {
    it('run in order once the outermost transaction is decided, outside it', async () => {
      const seen: unknown[] = [];
      const note = (name: string) => {
        afterCommit(async () => seen.push([`${name} committed`, currentTransaction(db), await names()]));
        afterRollback(() => seen.push(`${name} rolled back`));
      };
      await inTransaction(async () => {
        await inTransaction(async () => (note('joined'), add('a')));
        await inTransaction(async () => (note('lost'), addAndFail('b')()), 'nested');
        await inTransaction(async () => (note('kept'), add('c')), 'nested');
        seen.push('end of method');
      });
      await inTransaction(async () => (await inTransaction(async () => note('undone'), 'nested'), addAndFail('d')()));
      expect(seen).toEqual([
        'end of method',
        ['joined committed', undefined, ['a', 'c']],
        'lost rolled back',
        ['kept committed', undefined, ['a', 'c']],
        'undone rolled back',
      ]);
    });

    it('that fail are reported, and neither stop the next nor make retry repeat the work', async () => {
      const seen = warnings();
      const work = vi.fn(async () => {
        afterCommit(() => Promise.reject(new Error('no mail')));
        afterCommit(() => inTransaction(() => add('from a hook')));
        return add('once').then(() => 'done');
      });
      expect(await inTransaction(work, 'join', retry({ delay: 0 }))).toBe('done');
      expect([work.mock.calls.length, await names()]).toEqual([1, ['from a hook', 'once']]);
      expect(seen.filter((each) => each.includes('afterCommit'))).toEqual([expect.stringContaining('no mail')]);
    });
  });

  describe('options', () => {
    it.each(['read committed', 'repeatable read', 'serializable'] as const)('begin at %s', async (isolation) => {
      const level = () => column("select current_setting('transaction_isolation')");
      expect(await inTransaction(level, { isolation })).toEqual([isolation]);
      expect(await inTransaction(level)).toEqual(['read committed']);
    });

    it('have the database refuse a write in a read-only transaction, and only there', async () => {
      const readOnly = { readOnly: true, isolation: 'serializable' } as const;
      expect(await inTransaction(() => column("select current_setting('transaction_read_only')"), readOnly)).toEqual([
        'on',
      ]);
      expect(await inTransaction(() => add('refused'), { readOnly: true })).toBeInstanceOf(Error);
      await inTransaction(() => add('allowed'));
      expect(await names()).toEqual(['allowed']);
    });

    it.each(['join', 'nested', 'mandatory'] as const)(
      'refuse a %s call whose isolation conflicts',
      async (propagation) => {
        const inner = (isolation: 'serializable' | 'repeatable read') => () =>
          inTransaction(() => add(isolation), { propagation, isolation });
        expect(await inTransaction(inner('serializable'))).toMatchObject(misuse(/database's default/));
        const outer = { isolation: 'repeatable read' } as const;
        expect(await inTransaction(inner('serializable'), outer)).toMatchObject(misuse(/has repeatable read/));
        await inTransaction(inner('repeatable read'), outer);
        expect(await names()).toEqual(['repeatable read']);
      },
    );

    it('demand a transaction with mandatory, and forbid one with never', async () => {
      expect(await inTransaction(() => add('alone'), 'mandatory')).toMatchObject(misuse(/outside any/));
      expect(await inTransaction(() => inTransaction(() => add('inside'), 'never'))).toMatchObject(misuse(/never/));
      await inTransaction(() => inTransaction(addAndFail('joined'), 'mandatory'));
      await inTransaction(addAndFail('unprotected'), 'never');
      expect(await names()).toEqual(['unprotected']);
    });
  });
}
