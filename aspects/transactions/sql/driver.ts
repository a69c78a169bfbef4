/** What the ready-made adapters share knows a database library only through these. */

import type { BeginOptions } from '../adapter.js';

/**
 * Every statement of a transaction's client must pass through this. It runs the statement in its turn, refuses it after
 * the end, and notes its failure. `sql` is the statement's text, where that is known.
 */
export type Gate = <Result>(sql: unknown, send: () => PromiseLike<Result>) => Promise<Result>;

export interface Driver<Client> {
  /** The client outside any transaction. */
  readonly root: Client;
  /** What the adapter was made from, if that is not `root`. */
  readonly database?: object;
  /** Takes a connection from the library's pool. */
  connect(): Promise<Connection<Client>>;
  /** How many connections the pool can have, if that can be seen. */
  capacity?(): unknown;
}

export interface Connection<Client> {
  begin(options: BeginOptions, gate: Gate): Promise<DriverTransaction<Client>>;
  /** Gives it back to the pool. A broken one may still be in its transaction, and must never be used again. */
  release(isBroken: boolean): void;
  /** The error with which the server or the network has ended it, if any. */
  endedBy?(): unknown;
}

export interface DriverTransaction<Client> {
  /** Its statements pass through the gate that `begin` was given. */
  readonly client: Client;
  /** Makes a client with another gate. Without this, savepoints share `client`, and the async context tells them apart. */
  clientWith?(gate: Gate): Client;
  /** Whether `commit` rejects when the database answers it with a rollback. If not, a statement is tried first. */
  readonly checksCommit?: boolean;
  /** Whether an error from the gate leaves the transaction's work incomplete. By default, all do. */
  spoils?(error: unknown): boolean;
  /** Runs a statement without parameters. */
  execute(sql: string): PromiseLike<unknown>;
  commit(): Promise<void>;
  /** Also follows a commit that the database refused. */
  rollback(): Promise<void>;
}
