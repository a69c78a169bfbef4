import { fieldOf } from '../../calls/failures.js';
import { badOptions, hasMethod } from '../../options.js';
import type { AdapterOptions, DatabaseAdapter } from '../adapter.js';
import { sqlAdapter } from '../sql/adapter.js';
import type { Connection, Gate } from '../sql/driver.js';
import { statementFailed } from '../sql/failures.js';
import { capacityOf, isPool, watchConnection, watchPool } from './pg-pool.js';

/** Runs SQL, as `query` of `pg` does in its promise form. */
export interface PgClient {
  /** Takes SQL, or a query config of `pg`. */
  query<Row = Record<string, unknown>>(
    sql: string | { readonly text: string; readonly values?: unknown[]; readonly name?: string },
    values?: unknown[],
  ): Promise<{
    /** The rows that it returned. */
    rows: Row[];
    /** How many rows it returned or changed. */
    rowCount: number | null;
    /** Its first word, such as `SELECT`. */
    command: string;
  }>;
}

/** What {@link pgAdapter} uses of a `pg.Pool`. */
export interface PgPool {
  /** Runs SQL outside a transaction. */
  query(sql: string, values?: unknown[]): Promise<unknown>;
  /** Takes a connection for one transaction. */
  connect(): Promise<{
    /** Runs SQL on this connection. */
    query(sql: string, values?: unknown[]): Promise<unknown>;
    /** Gives it back to the pool, or with `destroy` closes it. */
    release(destroy?: boolean): void;
    /** Listens for the connection's failure. */
    on?(event: 'error', listener: () => void): unknown;
    /** Stops listening. */
    off?(event: 'error', listener: () => void): unknown;
  }>;
}

/**
 * The adapter for a `pg.Pool`. Its `query` runs in the current transaction, or on the pool where there is none. Make
 * one for each pool, and share it. It listens to the pool's errors, so a connection that drops does not end the process.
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
export function pgAdapter(pool: PgPool, options: AdapterOptions = {}): DatabaseAdapter<PgClient> & PgClient {
  if (!isPool(pool)) {
    throw badOptions('pgAdapter needs a pool, so that each transaction has its own connection. Give it new pg.Pool().');
  }
  const adapter = sqlAdapter('pgAdapter', options, {
    root: pool as PgClient,
    connect: () => connect(pool),
    capacity: () => capacityOf(pool),
  });
  watchPool(pool);
  const query: PgClient['query'] = async (sql, values) => adapter.client.query(sql, values);
  return Object.assign(adapter, { query });
}

async function connect(pool: PgPool): Promise<Connection<PgClient>> {
  const connection = await pool.connect();
  let isReleased = false;
  const clientWith = (gate: Gate): PgClient => ({
    async query(sql, values) {
      if (hasMethod(sql, 'submit'))
        throw badOptions('pgAdapter cannot run a cursor or a stream. Use DECLARE and FETCH.');
      return (await gate(fieldOf(sql, 'text') ?? sql, () => connection.query(sql as string, values))) as never;
    },
  });
  return {
    endedBy: watchConnection(connection),
    async begin({ isolation, readOnly }, gate) {
      await connection.query(`BEGIN${isolation ? ` ISOLATION LEVEL ${isolation}` : ''}${readOnly ? ' READ ONLY' : ''}`);
      return {
        client: clientWith(gate),
        clientWith,
        checksCommit: true,
        execute: (sql) => connection.query(sql),
        async commit() {
          // After a failed statement, PostgreSQL answers COMMIT with a rollback and no error.
          if (fieldOf(await connection.query('COMMIT'), 'command') === 'ROLLBACK') throw statementFailed();
        },
        async rollback() {
          if (!isReleased) await connection.query('ROLLBACK');
        },
      };
    },
    release(isBroken) {
      isReleased = true;
      connection.release(isBroken);
    },
  };
}
