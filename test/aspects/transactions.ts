import { advise } from 'heddle';
import { cache, currentTransaction, evict, pgAdapter, retry, timeout, transactional } from 'heddle/aspects';
import type { PgPool, TransactionalOptions } from 'heddle/aspects';
import { beforeEach, expect, it, vi } from 'vitest';
import { fakeTimers, gate, outcome } from './support.js';

/** What must hold on any PostgreSQL. `busy` counts the connections that are out of the pool. */
export function behavesTransactionally(pool: PgPool, busy: () => number): void {
  const db = pgAdapter(pool);
  const add = (name: string) => db.query('insert into notes values ($1)', [name]);
  const names = async () => (await db.query('select name from notes order by 1')).rows.map(({ name }) => name);
  const inTransaction = <Result>(
    work: () => Promise<Result>,
    propagation?: TransactionalOptions['propagation'],
    ...more: object[]
  ) =>
    outcome(
      advise(
        async function save() {
          return work();
        },
        transactional({ adapter: db, propagation }),
        more,
      )(),
    );
  const failure = new Error('failed');
  const addAndFail = (name: string) => () => add(name).then(() => Promise.reject(failure));
  const rolledBack = { code: 'ERR_ROLLED_BACK' };

  /** Writes, outlasts its timeout, and then writes again through a client that it kept. */
  function overrunning() {
    const [started, resumed, done] = [gate(), gate(), gate<unknown>()];
    const work = async () => {
      const client = currentTransaction(db)!;
      await add('slow');
      started.open();
      await resumed.promise;
      done.open(await outcome(client.query("insert into notes values ('late')")));
    };
    const expire = () => started.promise.then(() => vi.advanceTimersByTimeAsync(100));
    return { work, expire, resume: () => (resumed.open(), done.promise) };
  }

  beforeEach(async () => {
    await db.query('create table if not exists notes (name text primary key)');
    await db.query('delete from notes');
    return () => expect(busy()).toBe(0);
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
    const result = await inTransaction(async () => (await add('twice'), void (await outcome(add('twice')))));
    expect(result).toMatchObject({ ...rolledBack, cause: { code: '23505' } });
    expect(await names()).toEqual([]);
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
    fakeTimers();
    const { work, expire, resume } = overrunning();
    const attempt = vi
      .fn()
      .mockImplementationOnce(work)
      .mockImplementation(() => add('slow'));
    const result = inTransaction(attempt, 'join', timeout({ ms: 100 }), retry({ delay: 1, jitter: false }));
    await expire();
    await vi.advanceTimersByTimeAsync(1);
    expect(await result).toMatchObject({ command: 'INSERT' });
    expect([await resume(), await names()]).toMatchObject([rolledBack, ['slow']]);
  });

  it.each([
    ['join', []],
    ['plain', []],
    ['nested', ['outer']],
  ] as const)('commits nothing of a %s call whose timeout was caught', async (kind, kept) => {
    fakeTimers();
    const { work, expire, resume } = overrunning();
    const limit = timeout({ ms: 100 });
    const result = inTransaction(async () => {
      await add('outer');
      await (kind === 'plain' ? outcome(advise(work, limit)()) : inTransaction(work, kind, limit));
    });
    await expire();
    expect((await result)?.code).toBe(kind === 'nested' ? undefined : 'ERR_ROLLED_BACK');
    expect([await resume(), await names()]).toMatchObject([rolledBack, kept]);
  });

  it('lets the caller go on writing after a savepoint has timed out', async () => {
    fakeTimers();
    const { work, expire } = overrunning();
    const result = inTransaction(async () => {
      const risky = advise(work, transactional({ adapter: db, propagation: 'nested' }), timeout({ ms: 100 }));
      await risky().catch(() => add('fallback'));
    });
    await expire();
    expect([await result, await names()]).toEqual([undefined, ['fallback']]);
  });

  it('does not commit a finished savepoint that was part of a call that timed out', async () => {
    fakeTimers();
    const saved = gate();
    const slow = async () => (await inTransaction(() => add('half'), 'nested'), saved.open(), new Promise(() => {}));
    const result = inTransaction(() => outcome(advise(slow, timeout({ ms: 100 }))()));
    await saved.promise.then(() => vi.advanceTimersByTimeAsync(100));
    expect([await result, await names()]).toMatchObject([{ ...rolledBack, cause: { code: 'ERR_TIMEOUT' } }, []]);
  });

  it('reports success, and does not retry, when time runs out during the commit', async () => {
    fakeTimers();
    const slowToCommit = {
      async begin() {
        const transaction = await db.begin();
        const commit = () => vi.advanceTimersByTimeAsync(500).then(() => transaction.commit());
        return { client: transaction.client, commit, rollback: () => transaction.rollback() };
      },
    };
    const save = advise(
      async () => currentTransaction(slowToCommit)!.query("insert into notes values ('once')"),
      [retry(), timeout({ ms: 100 }), transactional({ adapter: slowToCommit })],
    );
    await save();
    expect([await names(), vi.getTimerCount()]).toEqual([['once'], 0]);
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
}
