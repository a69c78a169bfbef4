import { ConcurrencyLimit, currentSignal, pgAdapter, Retry, Timeout, Transactional } from 'heddle/aspects';
import pg from 'pg';
import { afterAll, describe, expect, it } from 'vitest';
import { failure } from '../support/index.js';
import { startPostgres } from './servers.js';
import { outcome } from './support.js';

const server = await startPostgres();
const pool = new pg.Pool({ ...server.connection, max: 20, idleTimeoutMillis: 0 });
const db = pgAdapter(pool);
const busy = () => pool.totalCount - pool.idleCount + pool.waitingCount;
const column = async (sql: string) => (await db.query(sql)).rows.map((row) => Object.values(row)[0]);

afterAll(async () => {
  // After a leak this would never settle, and the server must stop even then.
  void pool.end();
  await server.remove();
});

describe('transactional, on PostgreSQL', () => {
  it('refuses a single client', () => {
    expect(failure('ERR_ASPECT', () => pgAdapter(new pg.Client(server.connection) as never))).toContain('pg.Pool');
  });

  it('keeps the total and leaks no connection over 1,000 concurrent transfers that fail in every way', async () => {
    await db.query(`create table accounts as select id, 1000 as balance from generate_series(0, 49) id;
      alter table accounts add primary key (id);
      create table transfers (id int primary key)`);
    const FAULTS = { 1: 'throws', 2: 'bad sql', 3: 'swallowed', 4: 'loses connection', 5: 'hangs', 6: 'throws once' };
    const faultOf = (id: number) => (FAULTS as Record<number, string>)[id % 25];
    const planOf = (id: number) => ({ from: id % 50, to: (id * 7 + 3) % 50, amount: 1 + (id % 13) });
    const tried = new Set<number>();

    class Bank {
      @Retry({ attempts: 30, delay: 5, maxDelay: 100, when: (error: any) => ['40P01', 'FLAKY'].includes(error.code) })
      @ConcurrencyLimit({ limit: 30 })
      @Transactional({ adapter: db })
      async transfer(id: number) {
        const { from, to, amount } = planOf(id);
        const fault = faultOf(id);
        await db.query('insert into transfers values ($1)', [id]);
        await this.adjust(from, -amount);
        if (fault === 'throws') throw new Error('injected');
        if (fault === 'bad sql') await db.query('select 1 / 0');
        if (fault === 'loses connection') await db.query('select pg_terminate_backend(pg_backend_pid())');
        if (fault === 'throws once' && tried.size < tried.add(id).size) throw { code: 'FLAKY' };
        if (fault === 'swallowed') await outcome(this.adjust(to, NaN));
        else if (fault === 'hangs') await this.adjustLate(to, amount);
        else await this.adjust(to, amount);
      }

      @Transactional({ adapter: db })
      async adjust(account: number, amount: number) {
        if (Number.isNaN(amount)) throw new Error('injected');
        await db.query('update accounts set balance = balance + $2 where id = $1', [account, amount]);
      }

      @Timeout({ ms: 10 })
      @Transactional({ adapter: db })
      async adjustLate(account: number, amount: number) {
        await new Promise((resolve) => currentSignal()!.addEventListener('abort', resolve));
        await this.adjust(account, amount);
      }
    }

    const ids = Array.from({ length: 1000 }, (_, id) => id);
    const errors = await Promise.all(ids.map((id) => outcome(new Bank().transfer(id))));
    const done = ids.filter((id) => errors[id] === undefined);
    expect(done).toEqual(ids.filter((id) => [undefined, 'throws once'].includes(faultOf(id))));
    expect(errors.slice(2, 6).map(({ code }) => code)).toEqual(['22012', 'ERR_ROLLED_BACK', '57P01', 'ERR_TIMEOUT']);

    const balances = Array<number>(50).fill(1000);
    for (const { from, to, amount } of done.map(planOf)) {
      balances[from]! -= amount;
      balances[to]! += amount;
    }
    expect(await column('select sum(balance)::int from accounts')).toEqual([50_000]);
    expect(await column('select balance from accounts order by id')).toEqual(balances);
    expect(await column('select id from transfers order by id')).toEqual(done);
    expect(busy()).toBe(0);
    expect(await column("select pid from pg_stat_activity where state like 'idle in transaction%'")).toEqual([]);
  });
});
