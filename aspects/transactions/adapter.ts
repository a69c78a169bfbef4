/** Begins transactions on one database. Calls that give the same adapter can share a transaction. */
export interface TransactionAdapter<Client = unknown> {
  /** Takes a connection and begins a transaction on it. If it rejects, it must have given the connection back. */
  begin(): Promise<Transaction<Client>>;
}

/** One transaction or savepoint. It is ended by `rollback`, by `commit`, or by `rollback` after `commit` has rejected. */
export interface Transaction<Client = unknown> {
  /** What {@link currentTransaction} gives. It must refuse work after the end, as a method that timed out runs on. */
  readonly client: Client;
  /** Commits and gives the connection back. It must reject if the database did not commit. */
  commit(): Promise<void>;
  /** Rolls back and gives the connection back. The method may still be running. */
  rollback(): Promise<void>;
  /** Sets a savepoint, for `propagation: 'nested'`. A transaction has only one open at a time. */
  nest?(): Promise<Transaction<Client>>;
}
