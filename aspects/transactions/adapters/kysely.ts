import { ignore } from '../../calls/results.js';
import type { AdapterOptions, DatabaseAdapter } from '../adapter.js';
import { requireRoot, sqlAdapter } from '../sql/adapter.js';
import type { Connection } from '../sql/driver.js';
import { hasEnded } from '../sql/failures.js';
import { holdOpen } from '../sql/hold-open.js';

interface Kysely {
  connection(): { execute(callback: (bound: Kysely) => Promise<void>): Promise<unknown> };
  transaction(): TransactionBuilder;
  withPlugin(plugin: object): Kysely;
  getExecutor(): {
    provideConnection<Result>(use: (connection: DatabaseConnection) => Promise<Result>): Promise<Result>;
  };
}

interface TransactionBuilder {
  setIsolationLevel(level: string): TransactionBuilder;
  setAccessMode(mode: string): TransactionBuilder;
  execute(callback: (transaction: Kysely) => Promise<void>): Promise<unknown>;
}

interface DatabaseConnection {
  executeQuery: (query: { readonly sql: string }, ...rest: unknown[]) => Promise<unknown>;
}

/**
 * The adapter for a `Kysely`.
 *
 * @example
 * ```ts
 * const db = kyselyAdapter(new Kysely<Tables>({ dialect }));
 * await db.client.selectFrom('users').selectAll().execute();
 * ```
 */
export function kyselyAdapter<
  Client extends {
    /** Begins a transaction. */
    transaction(): unknown;
    /** Takes one connection. */
    connection(): unknown;
  },
>(kysely: Client, options: AdapterOptions = {}): DatabaseAdapter<Client> {
  requireRoot('kyselyAdapter', 'a Kysely, of version 0.28 or later', kysely, [
    'startTransaction',
    'connection',
    'getExecutor',
  ]);
  const root = kysely as unknown as Kysely;
  const adapter = sqlAdapter('kyselyAdapter', options, { root, connect: () => connect(root) });
  return adapter as DatabaseAdapter<unknown> as DatabaseAdapter<Client>;
}

async function connect(root: Kysely): Promise<Connection<Kysely>> {
  const held = await holdOpen<Kysely>((callback) => root.connection().execute(callback));
  const connection = await held.value.getExecutor().provideConnection((each) => Promise.resolve(each));
  const { executeQuery } = connection;
  let ended: Promise<unknown> | undefined;
  let isReleased = false;
  // Once the connection is back in the pool it has no gate, so this stops a client that was kept.
  const guard = {
    transformQuery({ node }: { node: unknown }): unknown {
      if (isReleased) throw hasEnded();
      return node;
    },
    transformResult: ({ result }: { result: unknown }) => Promise.resolve(result),
  };
  return {
    async begin({ isolation, readOnly }, gate) {
      let builder = held.value.transaction();
      if (isolation) builder = builder.setIsolationLevel(isolation);
      if (readOnly) builder = builder.setAccessMode('read only');
      const { value: client, ...steps } = await holdOpen<Kysely>((callback) => (ended = builder.execute(callback)));
      // Plugins and schemas make new clients, but all of those end in this connection.
      connection.executeQuery = (query, ...rest) =>
        gate(query.sql, () => executeQuery.call(connection, query, ...rest));
      // Kysely has a queue of its own in front of the gate, so our statements must not go through the client.
      return {
        client: client.withPlugin(guard),
        execute: (sql) => executeQuery.call(connection, rawQuery(sql)),
        ...steps,
      };
    },
    // Kysely itself discards a connection that it could not roll back, so it must get to try that first.
    release() {
      isReleased = true;
      const giveBack = (): Promise<void> => {
        connection.executeQuery = executeQuery;
        return held.commit().catch(ignore);
      };
      void Promise.resolve(ended).then(giveBack, giveBack);
    },
  };
}

function rawQuery(sql: string): { readonly sql: string } {
  const query = { kind: 'RawNode', sqlFragments: [sql], parameters: [] };
  return Object.assign({ sql }, { parameters: [], query, queryId: { queryId: 'heddle' } });
}
