import { pgAdapter, type DatabaseAdapter, type PgPool } from 'heddle/aspects';

/** An adapter, and how its library does what the tests need. */
export interface Database {
  readonly adapter: DatabaseAdapter<any>;
  /** Runs SQL, and gives the rows. */
  query(client: any, sql: string): Promise<object[]>;
  /** Adds a row to `notes` in the library's usual way, which may give a query that has not started. */
  insert(client: any, name: string): PromiseLike<unknown>;
  /** Sends a statement with a value that the client cannot serialize. */
  insertBadly(client: any): PromiseLike<unknown>;
  /** How many connections are out of the pool, or asked for. */
  busy(): number;
}

/** `JSON.stringify` throws on this. */
export const UNSERIALIZABLE = { amount: 1n };

export function pgDatabase(pool: PgPool, busy: () => number): Database {
  return {
    adapter: pgAdapter(pool),
    query: async (client, sql) => (await client.query(sql)).rows,
    insert: (client, name) => client.query('insert into notes values ($1)', [name]),
    insertBadly: (client) => client.query('select $1::json', [UNSERIALIZABLE]),
    busy,
  };
}
