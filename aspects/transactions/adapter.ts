/** How much of the work of other transactions a transaction can see. */
export type IsolationLevel = 'read committed' | 'repeatable read' | 'serializable';

/** How to begin a transaction. */
export interface BeginOptions {
  /** Without it, the adapter's or the database's default applies. */
  readonly isolation?: IsolationLevel | undefined;
  /** Has the database refuse writes. */
  readonly readOnly?: boolean | undefined;
  /** Aborts when the call times out. An adapter that is still waiting for a connection should then reject. */
  readonly signal?: AbortSignal | undefined;
}

/** Begins transactions on one database. Calls that give the same adapter can share a transaction. */
export interface TransactionAdapter<Client = unknown> {
  /**
   * The options that `begin` honours. `transactional` refuses one that is not listed. Without this list, `begin` and
   * `commit` are called with no arguments.
   */
  readonly supports?: readonly ('isolation' | 'readOnly')[] | undefined;
  /** Takes a connection and begins a transaction on it. If it rejects, it must have given the connection back. */
  begin(options?: BeginOptions): Promise<Transaction<Client>>;
}

/** One transaction or savepoint. It is ended by `rollback`, by `commit`, or by `rollback` after `commit` has rejected. */
export interface Transaction<Client = unknown> {
  /** What {@link currentTransaction} gives. It must refuse work after the end, as a method that timed out runs on. */
  readonly client: Client;
  /** The level that the adapter chose, if `begin` was given none. A call may join if it asks for this one. */
  readonly isolation?: IsolationLevel | undefined;
  /**
   * Commits and gives the connection back. It must reject if the database did not commit: with the database's own error,
   * or with a `CallError` of `ERR_ROLLED_BACK`. Any other rejection becomes `ERR_COMMIT_UNKNOWN`. `signal` aborts when
   * nobody waits for the outcome any longer, and the connection should then be closed.
   */
  commit(signal?: AbortSignal): Promise<void>;
  /** Rolls back and gives the connection back. The method may still be running. */
  rollback(): Promise<void>;
  /** Sets a savepoint, for `propagation: 'nested'`. A transaction has only one open at a time. */
  nest?(): Promise<Transaction<Client>>;
}

/** A ready-made adapter, such as {@link prismaAdapter} gives. */
export interface DatabaseAdapter<Client> extends TransactionAdapter<Client> {
  /** The client of the current transaction, or the root one outside any. Read it at each use, and do not keep it. */
  readonly client: Client;
}

/** The options of the ready-made adapters. */
export interface AdapterOptions {
  /** The level of transactions that ask for none. The default is the database's. */
  readonly isolation?: IsolationLevel | undefined;
}
