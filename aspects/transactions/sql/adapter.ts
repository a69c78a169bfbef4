import { badOptions, checkOptions, hasMethod } from '../../options.js';
import type { AdapterOptions, DatabaseAdapter } from '../adapter.js';
import { currentTransaction } from '../current.js';
import { isolationLevel } from '../isolation.js';
import { scopes } from '../scope.js';
import { databases } from '../twins.js';
import { ConnectionQueue } from './connection-queue.js';
import type { Driver, Gate } from './driver.js';
import { Session } from './session.js';
import { SqlTransaction } from './transaction.js';

/** Makes the adapter for a database library. `name` is that of the function that the user called. */
export function sqlAdapter<Client>(
  name: string,
  options: AdapterOptions,
  driver: Driver<Client>,
): DatabaseAdapter<Client> {
  checkOptions(name, options, {}, { isolation: isolationLevel() });
  const queue = new ConnectionQueue(driver);
  const current = (): SqlTransaction<Client> | undefined => {
    const transaction = scopes.of(adapter)?.transaction;
    return transaction instanceof SqlTransaction ? (transaction as SqlTransaction<Client>) : undefined;
  };
  const adapter: DatabaseAdapter<Client> = {
    supports: ['isolation', 'readOnly'],
    get client() {
      return currentTransaction(adapter) ?? driver.root;
    },
    async begin({ isolation = options.isolation, readOnly, signal } = {}) {
      checkOptions('begin', { isolation }, {}, { isolation: isolationLevel() });
      const outer = current()?.session;
      const holders = outer ? [outer, ...outer.holders].filter((each) => !each.isReleased) : [];
      const session = new Session(await queue.take(signal, holders), holders);
      // A statement belongs to the savepoint that the code which sends it is in.
      const gate: Gate = (sql, send) => {
        const inner = current();
        if (inner?.session !== session) return transaction.gate(sql, send);
        scopes.of(adapter)!.enter();
        return inner.gate(sql, send);
      };
      await session.begin({ isolation, readOnly, signal }, gate);
      const transaction = new SqlTransaction(session, isolation);
      return transaction;
    },
  };
  databases.set(adapter, driver.database ?? driver.root);
  return adapter;
}

/** Refuses what is not the library's root object. `wanted` describes that. */
export function requireRoot(name: string, wanted: string, given: unknown, methods: readonly string[]): void {
  const isTransaction = (given as { isTransaction?: unknown } | null | undefined)?.isTransaction === true;
  if (isTransaction || !methods.every((method) => hasMethod(given, method))) {
    throw badOptions(`${name} needs ${wanted}${isTransaction ? ', not a transaction' : ''}.`);
  }
}
