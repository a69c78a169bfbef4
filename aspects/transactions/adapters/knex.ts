import { ignore } from '../../calls/results.js';
import type { AdapterOptions, DatabaseAdapter } from '../adapter.js';
import { requireRoot, sqlAdapter } from '../sql/adapter.js';
import type { Connection } from '../sql/driver.js';
import { holdOpen } from '../sql/hold-open.js';
import { watchConnection } from './pg-pool.js';

interface Knex {
  readonly client: {
    readonly pool?: { readonly max?: unknown };
    acquireConnection(): Promise<object>;
    releaseConnection(connection: object): Promise<unknown>;
    destroyRawConnection(connection: object): Promise<unknown>;
    query: (connection: object, query: string | { readonly sql: string }) => Promise<unknown>;
  };
  transaction(callback: (transaction: Knex) => Promise<void>, config: object): PromiseLike<unknown>;
  raw(sql: string): PromiseLike<unknown>;
}

/**
 * The adapter for what `knex()` gives.
 *
 * @example
 * ```ts
 * const db = knexAdapter(knex({ client: 'pg', connection }));
 * await db.client('users').select();
 * ```
 */
export function knexAdapter<
  Client extends { transaction(...args: never[]): unknown; queryBuilder(...args: never[]): unknown },
>(knex: Client, options: AdapterOptions = {}): DatabaseAdapter<Client> {
  requireRoot('knexAdapter', 'what knex() gives', knex, ['transaction', 'queryBuilder', 'raw']);
  const root = knex as unknown as Knex;
  const adapter = sqlAdapter('knexAdapter', options, {
    root,
    connect: () => connect(root),
    capacity: () => root.client.pool?.max,
  });
  return adapter as DatabaseAdapter<unknown> as DatabaseAdapter<Client>;
}

async function connect(root: Knex): Promise<Connection<Knex>> {
  const connection = await root.client.acquireConnection();
  const endedBy = watchConnection(connection);
  return {
    endedBy,
    async begin({ isolation, readOnly }, gate) {
      const { value: client, ...steps } = await holdOpen<Knex>((callback) =>
        root.transaction(callback, { connection, isolationLevel: isolation, readOnly }),
      );
      // The inner client is this transaction's own, and sends all of its statements.
      const send = client.client.query.bind(client.client);
      client.client.query = (to, query) => gate(typeof query === 'string' ? query : query.sql, () => send(to, query));
      return { client, execute: (sql) => client.raw(sql), ...steps };
    },
    release(isBroken) {
      if (isBroken) {
        // Knex's pool passes over a connection with this mark.
        Object.assign(connection, { __knex__disposed: true });
        root.client.destroyRawConnection(connection).catch(ignore);
      }
      root.client.releaseConnection(connection).catch(ignore);
    },
  };
}
