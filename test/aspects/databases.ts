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

export const UNSERIALIZABLE = {
  toJSON() {
    throw new TypeError('This cannot be serialized.');
  },
};

export function pgDatabase(pool: PgPool, busy: () => number): Database {
  return {
    adapter: pgAdapter(pool),
    query: async (client, sql) => (await client.query(sql)).rows,
    insert: (client, name) => client.query('insert into notes values ($1)', [name]),
    insertBadly: (client) => client.query('select $1::json', [UNSERIALIZABLE]),
    busy,
  };
}

/** An adapter as a program for 0.1 would write it. Its clients are numbers. */
export function recordingAdapter(commit: () => Promise<void> = async () => {}) {
  const events: string[] = [];
  let count = 0;
  const adapter = {
    async begin() {
      const client = ++count;
      events.push(`begin ${client}`);
      return {
        client,
        commit: () => (events.push(`commit ${client}`), commit()),
        rollback: async () => void events.push(`rollback ${client}`),
      };
    },
  };
  return { adapter, events };
}

/** The aspects that surround a call's work, each with the least options that it takes. */
export const COVERING: [string, object][] = [
  ['fallback', { value: 0 }],
  ['retry', {}],
  ['circuitBreaker', {}],
  ['concurrencyLimit', { limit: 1 }],
  ['timeout', { ms: 60_000 }],
  ['transactional', { adapter: recordingAdapter().adapter }],
];
