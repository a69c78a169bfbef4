import { PGlite } from '@electric-sql/pglite';
import { advise } from 'heddle';
import { pgAdapter, Transactional, transactional } from 'heddle/aspects';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { pgDatabase } from './databases.js';
import { gate, outcome } from './support.js';
import { behavesTransactionally } from './transactions.js';

/** PGlite is one connection, so this is a pool of one. */
function poolOf(database: PGlite) {
  let free = Promise.resolve();
  const pool = {
    busy: 0,
    async connect() {
      const released = gate();
      const turn = free;
      free = released.promise;
      await turn;
      pool.busy++;
      return {
        query: (sql: string, values?: unknown[]) => database.query(sql, values),
        release: () => void (pool.busy--, released.open()),
      };
    },
    async query(sql: string, values?: unknown[]) {
      const connection = await pool.connect();
      return connection.query(sql, values).finally(connection.release);
    },
  };
  return pool;
}

const database = new PGlite();
const pool = poolOf(database);
beforeAll(() => database.waitReady, 120_000);
afterAll(() => database.close());

describe('transactional, on PGlite', () => {
  behavesTransactionally(pgDatabase(pool, () => pool.busy));

  it('begins at the isolation level of its adapter', async () => {
    const db = pgAdapter(pool, { isolation: 'serializable' });
    class Settings {
      @Transactional({ adapter: db })
      async isolation() {
        return (await db.query('show transaction_isolation')).rows;
      }
    }
    expect(await new Settings().isolation()).toEqual([{ transaction_isolation: 'serializable' }]);
  });

  it('begins a new transaction when told to, which outlives the failure of the one around it', async () => {
    const ended: string[] = [];
    let count = 0;
    const adapter = {
      async begin() {
        const client = ++count;
        const end = (how: string) => async () => void ended.push(`${how} ${client}`);
        return { client, commit: end('commit'), rollback: end('rollback') };
      },
    };
    const audit = advise(async () => {}, transactional({ adapter, propagation: 'new' }));
    const nested = advise(async () => {}, transactional({ adapter, propagation: 'nested' }));
    const result = await outcome(advise(async () => audit().then(nested), transactional({ adapter }))());
    expect(result).toMatchObject({ code: 'ERR_ASPECT', message: expect.stringMatching(/no nest\(\)/) });
    expect(ended).toEqual(['commit 2', 'rollback 1']);
  });
});
