/**
 * A container that makes a new adapter for each use gives one to `transactional` and another to the service, whose
 * statements would then go to the pool without a word.
 */

import { HeddleError } from 'heddle';
import { undecidedScopes } from './scope.js';

/** The pool or root object of each ready-made adapter. */
export const databases = new WeakMap<object, unknown>();
export const injectedAdapters = new WeakSet<object>();

/** For an adapter that is used outside any transaction of its own. */
export function requireNoTwin(adapter: object): void {
  const database = databases.get(adapter);
  if (database === undefined) return;
  const scope = undecidedScopes().find(
    (each) => injectedAdapters.has(each.adapter) && databases.get(each.adapter) === database,
  );
  if (!scope) return;
  throw new HeddleError(
    'ERR_ASPECT',
    `The transaction of ${scope.signature} is on an injected adapter, but its code uses another adapter for the same database, which is outside that transaction. Register the adapter as a value or a singleton.`,
  );
}
