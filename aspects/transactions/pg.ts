import { CallError } from '../call-error.js';
import { ignore } from '../calls/results.js';
import { badOptions, checkOptions, hasMethod, oneOf } from '../options.js';
import type { Transaction, TransactionAdapter } from './adapter.js';
import { currentTransaction } from './scope.js';

/** Runs SQL, as `query` of `pg` does in its promise form. */
export interface PgClient {
  /** Takes SQL, or a query config of `pg`. */
  query<Row = Record<string, unknown>>(
    sql: string | { readonly text: string; readonly values?: unknown[]; readonly name?: string },
    values?: unknown[],
  ): Promise<{ rows: Row[]; rowCount: number | null; command: string }>;
}

/** What {@link pgAdapter} uses of a `pg.Pool`. */
export interface PgPool {
  /** Runs SQL outside a transaction. */
  query(sql: string, values?: unknown[]): Promise<unknown>;
  /** Takes a connection for one transaction. */
  connect(): Promise<{
    query(sql: string, values?: unknown[]): Promise<unknown>;
    release(destroy?: boolean): void;
    on?(event: 'error', listener: () => void): unknown;
    off?(event: 'error', listener: () => void): unknown;
  }>;
}

type Connection = Awaited<ReturnType<PgPool['connect']>>;

/**
 * The adapter for a `pg.Pool`. Its `query` runs in the current transaction, or on the pool where there is none. Make
 * one for each pool, and share it.
 *
 * @example
 * ```ts
 * const db = pgAdapter(new pg.Pool());
 *
 * class Accounts {
 *   @Transactional({ adapter: db })
 *   async close(id: number) {
 *     await db.query('delete from cards where account = $1', [id]);
 *     await db.query('delete from accounts where id = $1', [id]);
 *   }
 * }
 * ```
 */
export function pgAdapter(
  pool: PgPool,
  options: { readonly isolation?: 'read committed' | 'repeatable read' | 'serializable' | undefined } = {},
): TransactionAdapter<PgClient> & PgClient {
  // A pg.Client has `connect` too, but is one connection, on which transactions would mix.
  if (!hasMethod(pool, 'connect') || !hasMethod(pool, 'query') || hasMethod(pool, 'escapeLiteral')) {
    throw badOptions('pgAdapter needs a pool, so that each transaction has its own connection. Give it new pg.Pool().');
  }
  checkOptions('pgAdapter', options, {}, { isolation: oneOf('read committed', 'repeatable read', 'serializable') });
  const begin = options.isolation ? `BEGIN ISOLATION LEVEL ${options.isolation}` : 'BEGIN';
  const adapter: TransactionAdapter<PgClient> & PgClient = {
    async begin() {
      const session = new Session(await pool.connect());
      try {
        await session.send(begin);
      } catch (error) {
        session.release(true);
        throw error;
      }
      return new PgTransaction(session, []);
    },
    query: async (sql, values) => (currentTransaction(adapter) ?? (pool as PgClient)).query(sql, values),
  };
  return adapter;
}

/** One connection, from the pool and back. It sends statements one at a time, in the order given. */
class Session {
  readonly #connection: Connection;
  #last: Promise<unknown> = Promise.resolve();
  #savepoints = 0;

  constructor(connection: Connection) {
    this.#connection = connection;
    // A pool listens only to idle connections, and an unheard error would end the process. The next statement reports it.
    connection.on?.('error', ignore);
  }

  send(sql: unknown, values?: unknown[], check: () => void = ignore): Promise<unknown> {
    const turn = this.#last.then(() => {
      check();
      return this.#connection.query(sql as string, values);
    });
    this.#last = turn.catch(ignore);
    return turn;
  }

  nameSavepoint(): string {
    return `heddle_${++this.#savepoints}`;
  }

  release(destroy: boolean): void {
    if (!destroy) this.#connection.off?.('error', ignore);
    this.#connection.release(destroy);
  }
}

class PgTransaction implements Transaction<PgClient> {
  readonly client: PgClient = { query: (sql, values) => this.#query(sql, values) as never };
  readonly #session: Session;
  /** The transaction and the savepoints around this one, each with the statements that it had sent at the start. */
  readonly #outer: readonly (readonly [PgTransaction, number])[];
  readonly #savepoint: string | undefined;
  #state: 'open' | 'committing' | 'rolled back' = 'open';
  #statements = 0;
  #firstError: unknown;
  #hasLostWork = false;

  constructor(session: Session, outer: readonly PgTransaction[]) {
    this.#session = session;
    this.#outer = outer.map((each) => [each, each.#statements]);
    this.#savepoint = outer.length > 0 ? session.nameSavepoint() : undefined;
  }

  async nest(): Promise<Transaction<PgClient>> {
    const nested = new PgTransaction(this.#session, [...this.#outer.map(([each]) => each), this]);
    await this.#send(`SAVEPOINT ${nested.#savepoint}`);
    return nested;
  }

  async commit(): Promise<void> {
    this.#state = 'committing';
    if (this.#hasLostWork) {
      throw rolledBack(
        'A savepoint that failed took with it statements sent from outside it. Await a nested call before doing more.',
      );
    }
    if (this.#savepoint) return void (await this.#send(`RELEASE SAVEPOINT ${this.#savepoint}`));
    // After a failed statement, PostgreSQL answers COMMIT with a rollback and no error.
    const { command } = (await this.#send('COMMIT')) as { command?: string };
    if (command === 'ROLLBACK') {
      throw rolledBack(
        "A statement in it failed and the error was caught. Let it through, or run that statement with propagation: 'nested'.",
        this.#firstError,
      );
    }
    this.#session.release(false);
  }

  async rollback(): Promise<void> {
    this.#state = 'rolled back';
    if (this.#savepoint) {
      for (const [outer, statements] of this.#outer) outer.#hasLostWork ||= outer.#statements > statements;
      const check = (): void => this.#requireLive(this.#outer.map(([each]) => each));
      await Promise.all(
        ['ROLLBACK TO', 'RELEASE'].map((verb) => this.#session.send(`${verb} SAVEPOINT ${this.#savepoint}`, [], check)),
      );
      return;
    }
    // If this fails, closing the connection rolls back too.
    await this.#session.send('ROLLBACK').then(
      () => this.#session.release(false),
      () => this.#session.release(true),
    );
  }

  async #query(sql: unknown, values: unknown[] | undefined): Promise<unknown> {
    if (this.#state === 'committing') {
      throw badOptions('This transaction has ended, but its client is still in use. Await all work before returning.');
    }
    if (hasMethod(sql, 'submit')) throw badOptions('pgAdapter cannot run a cursor or a stream. Use DECLARE and FETCH.');
    this.#statements++;
    try {
      return await this.#send(sql, values);
    } catch (error) {
      this.#firstError ??= error;
      throw error;
    }
  }

  /** The check comes when the statement's turn does, since by then the connection may be another transaction's. */
  #send(sql: unknown, values?: unknown[]): Promise<unknown> {
    return this.#session.send(sql, values, () => this.#requireLive([this, ...this.#outer.map(([each]) => each)]));
  }

  #requireLive(transactions: readonly PgTransaction[]): void {
    if (transactions.some((each) => each.#state === 'rolled back')) throw rolledBack('No more work can be done in it.');
  }
}

function rolledBack(why: string, cause?: unknown): CallError {
  return new CallError('ERR_ROLLED_BACK', `The transaction was rolled back. ${why}`, { cause });
}
