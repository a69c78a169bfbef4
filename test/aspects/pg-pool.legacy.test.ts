import { EventEmitter } from 'node:events';
import { advise } from 'heddle';
import { pgAdapter, timeout, transactional } from 'heddle/aspects';
import pg from 'pg';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { fakeTimers, gate, outcome, sleep } from './support.js';

beforeEach(() => fakeTimers());

/** A real pool, of connections whose timing the test controls. */
function scripted(max: number, answer: (sql: string) => unknown = () => {}) {
  const sent: string[] = [];
  const connections: Connection[] = [];
  const script = { onConnected: (_: Connection) => {} };
  class Connection extends EventEmitter {
    _queryable = true;
    isClosed = false;
    connect(done: () => void) {
      connections.push(this);
      queueMicrotask(() => (done(), script.onConnected(this)));
    }
    async query(sql: string) {
      if (!this._queryable) throw new Error('The connection cannot be used.');
      sent.push(sql);
      await answer(sql);
      return { command: sql };
    }
    drop(code: string) {
      this._queryable = false;
      this.emit('error', Object.assign(new Error('terminated'), { code }));
      this.emit('error', new Error('Connection terminated unexpectedly'));
    }
    end(done?: () => void) {
      this.isClosed = true;
      done?.();
    }
  }
  const pool = new pg.Pool({ Client: Connection as never, max, idleTimeoutMillis: 0 });
  const adapter = pgAdapter(pool);
  const run = (work: () => unknown, ms?: number, propagation?: 'new') =>
    outcome(advise(async () => work(), transactional({ adapter, propagation }), ms ? timeout({ ms }) : [])());
  return { adapter, sent, connections, script, run };
}

describe('pgAdapter', () => {
  it('hears an error that comes in the turn in which a connection is handed over', async () => {
    const { script, run } = scripted(1);
    script.onConnected = (connection) => connection.drop('57P01');
    expect(await run(() => {})).toMatchObject({ code: '57P01' });
  });

  it("gives the server's reason for ending a connection to the next statement, or to the commit", async () => {
    const { adapter, connections, sent, run } = scripted(1);
    const drop = () => connections.at(-1)!.drop('25P03');
    expect(await run(() => (drop(), adapter.query('update')))).toMatchObject({ code: '25P03' });
    expect(await run(drop)).toMatchObject({ code: 'ERR_ROLLED_BACK', cause: { code: '25P03' } });
    expect(sent).toEqual(['BEGIN', 'BEGIN']);
  });

  it.each(['BEGIN', 'update', 'COMMIT'])(
    'closes a connection that goes silent at %s, after a timeout',
    async (silent) => {
      const { adapter, connections, run } = scripted(1, (sql) => sql === silent && new Promise(() => {}));
      const result = run(() => adapter.query('update'), 100);
      await vi.runAllTimersAsync();
      expect(await result).toMatchObject({ code: silent === 'COMMIT' ? 'ERR_COMMIT_UNKNOWN' : 'ERR_TIMEOUT' });
      expect(connections).toMatchObject([{ isClosed: true }]);
    },
  );

  it('keeps the pool doing useful work under lasting overload', async () => {
    const { run } = scripted(1);
    const calls: Promise<unknown>[] = [];
    // In these 2 s the pool has room for 100 calls.
    for (let call = 0; call < 500; call++) {
      calls.push(run(() => sleep(20), 100));
      await vi.advanceTimersByTimeAsync(4);
    }
    await vi.runAllTimersAsync();
    expect((await Promise.all(calls)).filter((error) => !error).length).toBeGreaterThan(85);
  });

  it('serves calls in order when it is not overloaded', async () => {
    const { run } = scripted(1);
    const order: number[] = [];
    await Promise.all([0, 1, 2, 3].map((index) => run(() => order.push(index))));
    expect(order).toEqual([0, 1, 2, 3]);
  });

  it('refuses a new transaction that every connection is waiting for, and serves the rest', async () => {
    const { run } = scripted(2);
    const bothBegun = gate();
    const inner = () => bothBegun.promise.then(() => run(() => 'done', undefined, 'new'));
    const results = Promise.all([run(() => inner().then((result) => Promise.reject(result))), run(inner)]);
    await vi.advanceTimersByTimeAsync(0);
    bothBegun.open();
    await vi.runAllTimersAsync();
    expect(await results).toMatchObject([{ code: 'ERR_ASPECT', message: expect.stringMatching(/all 2 of/) }, 'done']);
  });
});
