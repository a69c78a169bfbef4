import { advise } from 'heddle';
import { afterCommit, currentTransaction, timeout, transactional, type TransactionalOptions } from 'heddle/aspects';
import { memoryAdapter } from 'heddle/testing';
import { describe, expect, it, vi } from 'vitest';

function setUp() {
  const client = { name: 'fake' };
  const db = memoryAdapter(client);
  const run = (work: () => unknown, options: Partial<TransactionalOptions> = {}) =>
    advise(async () => work(), transactional({ adapter: db, ...options }))().catch((error: unknown) => error);
  return { client, db, run };
}

const fail = () => Promise.reject(new Error('failed'));

describe('memoryAdapter', () => {
  it('records commits and rollbacks, with their options', async () => {
    const { db, run } = setUp();
    await run(() => run(() => expect(db.transactions).toMatchObject([{ status: 'open' }])));
    await run(fail, { isolation: 'serializable', readOnly: true });
    expect([db.commits, db.rollbacks]).toEqual([1, 1]);
    expect(db.transactions).toEqual([
      { status: 'committed', isolation: undefined, readOnly: false, savepoints: [] },
      { status: 'rolled back', isolation: 'serializable', readOnly: true, savepoints: [] },
    ]);
  });

  it('records savepoints inside their transaction, and a new transaction beside it', async () => {
    const { db, run } = setUp();
    await run(async () => {
      await run(() => run(fail, { propagation: 'nested' }), { propagation: 'nested' });
      await run(fail, { propagation: 'new' });
    });
    expect([db.commits, db.rollbacks]).toEqual([1, 1]);
    expect(db.transactions[0]!.savepoints).toMatchObject([
      { status: 'committed', savepoints: [{ status: 'rolled back' }] },
    ]);
  });

  it('gives its client, and runs hooks', async () => {
    const { client, db, run } = setUp();
    const hook = vi.fn(() => db.commits);
    expect(await run(() => (afterCommit(hook), currentTransaction(db)))).toBe(client);
    expect(db.client).toBe(client);
    expect(hook).toHaveReturnedWith(1);
  });

  it('leaves nothing open after a timeout', async () => {
    const { db, run } = setUp();
    const hang = () => run(() => run(() => new Promise(() => {}), { propagation: 'nested' }));
    await advise(async () => hang(), timeout({ ms: 5 }))().catch(() => {});
    expect(db.transactions).toMatchObject([{ status: 'rolled back', savepoints: [{ status: 'rolled back' }] }]);
  });
});
