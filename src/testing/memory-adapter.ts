import type { BeginOptions, DatabaseAdapter, IsolationLevel, Transaction } from 'heddle/aspects';

/** A transaction or a savepoint of a {@link MemoryAdapter}. */
export interface RecordedTransaction {
  /** A savepoint is `committed` once it has been released, whatever becomes of the transaction around it. */
  readonly status: 'open' | 'committed' | 'rolled back';
  /** The level that was asked for, if any. */
  readonly isolation: IsolationLevel | undefined;
  /** Whether it was begun with `readOnly`. */
  readonly readOnly: boolean;
  /** Those of the calls with `propagation: 'nested'`, in order. */
  readonly savepoints: readonly RecordedTransaction[];
}

/** What {@link memoryAdapter} gives. */
export interface MemoryAdapter<Client> extends DatabaseAdapter<Client> {
  /** Every transaction, in the order in which they began. */
  readonly transactions: readonly RecordedTransaction[];
  /** How many of them were committed. Savepoints do not count. */
  readonly commits: number;
  /** How many of them were rolled back. Savepoints do not count. */
  readonly rollbacks: number;
}

interface Entry extends RecordedTransaction {
  status: RecordedTransaction['status'];
  readonly savepoints: Entry[];
}

/**
 * An adapter for `transactional` that has no database, and records its transactions. `client` is what the code under test
 * gets as the client, such as a mock. A rollback does not undo what was done to it.
 *
 * @example
 * ```ts
 * const db = memoryAdapter(mock(Repository));
 * container.register('DB', { useValue: db });
 * await container.resolve(Orders).place(order);
 * assert.equal(db.commits, 1);
 * ```
 */
export function memoryAdapter<Client = object>(client: Client = {} as Client): MemoryAdapter<Client> {
  const transactions: Entry[] = [];
  const count = (status: Entry['status']): number => transactions.filter((each) => each.status === status).length;
  return {
    supports: ['isolation', 'readOnly'],
    client,
    transactions,
    get commits() {
      return count('committed');
    },
    get rollbacks() {
      return count('rolled back');
    },
    begin: (options = {}) => begin(client, options, transactions),
  };
}

function begin<Client>(client: Client, options: BeginOptions, list: Entry[]): Promise<Transaction<Client>> {
  const { isolation, readOnly = false } = options;
  const entry: Entry = { status: 'open', isolation, readOnly, savepoints: [] };
  list.push(entry);
  return Promise.resolve({
    client,
    commit: () => Promise.resolve(end(entry, 'committed')),
    rollback: () => Promise.resolve(end(entry, 'rolled back')),
    nest: () => begin(client, options, entry.savepoints),
  });
}

function end(entry: Entry, status: Entry['status']): void {
  if (entry.status !== 'open') return;
  entry.status = status;
  for (const savepoint of entry.savepoints) end(savepoint, status);
}
