/** What code that runs in a transaction can ask of it. */

import { HeddleError } from 'heddle';
import { messageOf } from '../calls/results.js';
import { show } from '../options.js';
import { warn } from '../runtime/host.js';
import type { TransactionAdapter } from './adapter.js';
import { scopes, undecidedScopes, type Outcome } from './scope.js';
import { requireNoTwin } from './twins.js';

/**
 * The client of the transaction that the running code is in, or `undefined` outside any. In code that has outlived its
 * transaction it throws, so that a late write cannot escape.
 */
export function currentTransaction<Client>(adapter: TransactionAdapter<Client>): Client | undefined {
  const scope = scopes.of(adapter);
  if (scope) scope.enter();
  else requireNoTwin(adapter);
  return scope?.transaction.client as Client | undefined;
}

/**
 * Runs `hook` once the current transaction has been committed for good, outside any transaction. The transactional call
 * waits for it. If it fails, that is a process warning, and the call still succeeds.
 *
 * @example
 * ```ts
 * class Orders {
 *   @Transactional({ adapter: db })
 *   async place(order: Order) {
 *     await db.client.order.create({ data: order });
 *     afterCommit(() => mailer.confirm(order));
 *   }
 * }
 * ```
 */
export function afterCommit(hook: () => unknown): void {
  addHook('afterCommit', 'committed', hook);
}

/**
 * As {@link afterCommit}, for work that was rolled back, alone in its savepoint or with the whole transaction. After
 * `ERR_COMMIT_UNKNOWN`, neither kind of hook runs.
 */
export function afterRollback(hook: () => unknown): void {
  addHook('afterRollback', 'rolled back', hook);
}

function addHook(name: string, wanted: Outcome, hook: () => unknown): void {
  if (typeof hook !== 'function') {
    throw new HeddleError('ERR_ASPECT', `${name} takes a function, but got ${show(hook)}. Write ${name}(() => …).`);
  }
  const [scope] = undecidedScopes();
  if (!scope) {
    throw new HeddleError(
      'ERR_ASPECT',
      `${name} was called outside any transaction. Call it from a method under transactional, before that returns.`,
    );
  }
  scope.addHook(async (outcome) => {
    try {
      if (outcome === wanted) await hook();
    } catch (error) {
      warn(`An ${name} hook of ${scope.signature} failed: ${JSON.stringify(messageOf(error))}`, error);
    }
  });
}
