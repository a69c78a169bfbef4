import { advise } from 'heddle';
import { afterCommit, afterRollback, retry, timeout, transactional } from 'heddle/aspects';
import pg from 'pg';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startProxy } from '../proxy.js';
import type { startPostgres } from '../servers.js';
import { gate, outcome } from '../support.js';
import type { Opened } from './orms.js';

export type Server = Awaited<ReturnType<typeof startPostgres>>;
type Open = (config: pg.PoolConfig) => Promise<Opened>;

export const isCommit = (message: string) => /\bcommit;?\0/i.test(message);
export const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 60_000, interval: 20 });

/** Runs SQL on a connection of its own, and gives the first column. */
export async function inspect(server: Server, sql: string): Promise<any[]> {
  const client = new pg.Client(server.connection).on('error', () => {});
  await client.connect();
  const { rows = [] } = await client.query(sql).finally(() => client.end());
  return rows.map((row) => Object.values(row)[0]);
}

/** Opens a library behind a proxy, until the test ends. */
export async function throughProxy(server: Server, open: Open, config: pg.PoolConfig = {}) {
  const proxy = await startProxy(server.connection);
  const database = await open({ ...server.connection, port: proxy.port, application_name: 'faulty', ...config });
  onTestFinished(async () => {
    await proxy.close();
    await eventually(() => expect(database.busy()).toBe(0));
    await database.close();
  });
  return { ...database, proxy };
}

export const KILL = "select pg_terminate_backend(pid) from pg_stat_activity where application_name = 'faulty'";

/** What must hold for every adapter when its connection fails. */
export function survivesFaults(server: Server, open: Open): void {
  const names = () => inspect(server, 'select name from notes order by 1');
  const gone = () => eventually(async () => expect(await inspect(server, KILL)).toEqual([]));

  it.each([
    ['cut before', []],
    ['cut after', ['once']],
  ] as const)('does not retry a commit that is %s it reaches the server, and runs no hook', async (verdict, kept) => {
    const { adapter, insert, proxy } = await throughProxy(server, open);
    proxy.judge = (message) => (isCommit(message) ? verdict : 'pass');
    const hook = vi.fn();
    const work = vi.fn(async () => (afterCommit(hook), afterRollback(hook), insert(adapter.client, 'once')));
    const error = await outcome(advise(async () => work(), [retry({ delay: 0 }), transactional({ adapter })])());
    expect(error).toMatchObject({ code: 'ERR_COMMIT_UNKNOWN', cause: expect.any(Error) });
    expect([work.mock.calls.length, hook.mock.calls, await names()]).toEqual([1, [], kept]);
  });

  it('does not retry a commit that outlasts query_timeout', async () => {
    const { adapter, insert, proxy } = await throughProxy(server, open, { query_timeout: 700 });
    proxy.judge = (message) => (isCommit(message) ? 'silence after' : 'pass');
    const save = advise(
      async () => insert(adapter.client, 'once'),
      [retry({ attempts: 9 }), transactional({ adapter })],
    );
    expect([await outcome(save()), await names()]).toMatchObject([{ code: 'ERR_COMMIT_UNKNOWN' }, ['once']]);
  });

  it('does not hand on a connection that is still in a transaction whose rollback timed out', async () => {
    const { adapter, insert, query } = await throughProxy(server, open, { query_timeout: 400, max: 1 });
    const inTransaction = (work: () => unknown) => advise(async () => work(), transactional({ adapter }))();
    await outcome(
      inTransaction(
        async () => (await insert(adapter.client, 'half'), query(adapter.client, 'select 1 from pg_sleep(1.5)')),
      ),
    );
    await eventually(() => inTransaction(() => query(adapter.client, 'select 1')));
    expect(await names()).toEqual([]);
  });

  it('rolls back, with the process alive, when the server ends the connection between statements', async () => {
    const { adapter, insert } = await throughProxy(server, open);
    const save = advise(async () => (await insert(adapter.client, 'lost'), gone()), transactional({ adapter }));
    const error = await outcome(save());
    // For pg, only the connection's own report comes before the commit, and it may not have arrived yet.
    expect(['ERR_ROLLED_BACK', '57P01', 'ERR_COMMIT_UNKNOWN']).toContain(error.code);
    expect(await names()).toEqual([]);
  });

  it('goes on after an idle connection drops', async () => {
    const { adapter, insert } = await throughProxy(server, open);
    const save = advise(async (name: string) => insert(adapter.client, name), [retry(), transactional({ adapter })]);
    await save('before');
    await gone();
    await save('later');
    expect(await names()).toEqual(['before', 'later']);
  });

  it('sends no BEGIN for the calls that timed out while they waited for a connection', async () => {
    const { adapter, proxy, busy } = await throughProxy(server, open, { max: 1 });
    const [begun, finished] = [gate(), gate()];
    const holding = advise(async () => (begun.open(), finished.promise), transactional({ adapter }))();
    await begun.promise;
    let begins = 0;
    proxy.judge = (message) => ((begins += Number(/begin|start transaction/i.test(message))), 'pass');
    const impatient = advise(async () => {}, [timeout({ ms: 20 }), transactional({ adapter })]);
    const errors = await Promise.all(Array.from({ length: 100 }, () => outcome(impatient())));
    finished.open();
    await holding;
    await advise(async () => {}, transactional({ adapter }))();
    await eventually(() => expect(busy()).toBe(0));
    expect(errors).toMatchObject(Array(100).fill({ code: 'ERR_TIMEOUT' }));
    // Prisma cannot take a connection without beginning, so a few of its calls get that far.
    expect(begins - 1).toBeLessThanOrEqual(open.name === 'prisma' ? 16 : 0);
  });
}
