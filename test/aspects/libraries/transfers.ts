import { afterCommit, Retry, Timeout, Transactional } from 'heddle/aspects';
import { expect, it } from 'vitest';
import { outcome } from '../support.js';
import { eventually, inspect, isCommit, KILL, throughProxy, type Server } from './faults.js';
import { LIBRARIES } from './orms.js';

const ACCOUNTS = 200;
const planOf = (id: number) => ({ from: id % ACCOUNTS, to: (id * 7 + 3) % ACCOUNTS, amount: 1 + (id % 13) });

/** The faults go by the count of commits, and not by the clock, so that a slow machine gets the same ones. */
export function transfersOnce(server: Server): void {
  const sizes = Object.keys(LIBRARIES).map((name) => [name, name === 'pg' ? 4000 : 400] as const);

  it.each(sizes)('%s applies none of %i concurrent transfers twice, and loses none', async (name, count) => {
    // Nothing here is unique, so the database would take a transfer twice.
    await inspect(
      server,
      `drop table if exists accounts, transfers;
      create table accounts as select id, 1000 as balance from generate_series(0, ${ACCOUNTS - 1}) id;
      alter table accounts add primary key (id);
      create table transfers (id int)`,
    );
    const { adapter, query, proxy, busy } = await throughProxy(server, LIBRARIES[name]!);
    const faults: Promise<unknown>[] = [];
    let commits = 0;
    proxy.judge = (message) => {
      if (!isCommit(message)) return 'pass';
      if (++commits === count / 2) faults.push(server.restart());
      else if (commits % (count / 10) === 0) faults.push(outcome(inspect(server, KILL)));
      if (commits === count / 4 + 1 && name === 'pg') return 'silence after';
      return commits % 37 === 0 ? 'cut after' : commits % 53 === 0 ? 'cut before' : 'pass';
    };
    const announced: number[] = [];

    class Bank {
      @Retry({ attempts: 200, delay: 50, maxDelay: 2000 })
      @Timeout({ ms: 1500 })
      @Transactional({ adapter })
      async transfer(id: number) {
        const { from, to, amount } = planOf(id);
        afterCommit(() => announced.push(id));
        await query(adapter.client, `insert into transfers values (${id})`);
        await query(adapter.client, `update accounts set balance = balance - ${amount} where id = ${from}`);
        await query(adapter.client, `update accounts set balance = balance + ${amount} where id = ${to}`);
      }
    }

    const ids = Array.from({ length: count }, (_, id) => id);
    const errors = await Promise.all(ids.map((id) => outcome(new Bank().transfer(id))));
    await Promise.all(faults);
    const succeeded = ids.filter((id) => errors[id] === undefined);
    const applied = await inspect(server, 'select id from transfers order by id');
    const isApplied = new Set(applied);
    const failed = ids.filter((id) => errors[id] !== undefined);

    expect(applied).toEqual([...isApplied]);
    expect(succeeded.filter((id) => !isApplied.has(id))).toEqual([]);
    expect(announced.toSorted((a, b) => a - b)).toEqual(succeeded);
    expect(new Set(failed.map((id) => errors[id].code))).toEqual(new Set(['ERR_COMMIT_UNKNOWN']));
    expect(new Set(failed.map((id) => isApplied.has(id)))).toEqual(new Set([true, false]));
    expect(succeeded.length).toBeGreaterThan(count / 2);

    const balances = Array<number>(ACCOUNTS).fill(1000);
    for (const { from, to, amount } of applied.map(planOf)) {
      balances[from]! -= amount;
      balances[to]! += amount;
    }
    expect(await inspect(server, 'select balance from accounts order by id')).toEqual(balances);
    await eventually(async () => {
      const open = await inspect(server, "select pid from pg_stat_activity where state like 'idle in transaction%'");
      expect([busy(), open]).toEqual([0, []]);
    });
  });
}
