/** Keeps the errors of `pg`'s connections from ending the process, for every adapter that can reach its pool. */

import { ignore } from '../../calls/results.js';
import { hasMethod } from '../../options.js';

interface Emitter {
  on(event: string, listener: (value: unknown) => void): unknown;
}

/** The pools and connections that are listened to. A connection has its first error here. */
const watched = new WeakMap<object, unknown>();

/** A `pg.Client` has `connect` and `query` too, but is one connection, on which transactions would mix. */
export function isPool(value: unknown): boolean {
  return hasMethod(value, 'connect') && hasMethod(value, 'query') && !hasMethod(value, 'escapeLiteral');
}

export function watchPool(pool: unknown): void {
  if (!isNewEmitter(pool)) return;
  // The pool has already dropped the idle connection that this reports.
  pool.on('error', ignore);
  // The pool takes its own listener off as it hands a connection over, and an error can come in the same turn.
  pool.on('acquire', watchConnection);
}

/** The result gives the first error of the connection, which is the server's reason where it gave one. */
export function watchConnection(connection: unknown): () => unknown {
  if (isNewEmitter(connection))
    connection.on('error', (error) => watched.set(connection, watched.get(connection) ?? error));
  return () => watched.get(connection as object);
}

export function capacityOf(pool: unknown): unknown {
  return (pool as { options?: { max?: unknown } } | undefined)?.options?.max;
}

function isNewEmitter(value: unknown): value is Emitter {
  if (!hasMethod(value, 'on') || watched.has(value as object)) return false;
  watched.set(value as object, undefined);
  return true;
}
