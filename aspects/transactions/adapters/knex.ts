import { ignore } from '../../calls/results.js';
import type { AdapterOptions, DatabaseAdapter } from '../adapter.js';
import { requireRoot, sqlAdapter } from '../sql/adapter.js';
import type { Connection, Gate } from '../sql/driver.js';
import { holdOpen } from '../sql/hold-open.js';
import { watchConnection } from './pg-pool.js';

type Send = (connection: object, query: string | { readonly sql: string }) => Promise<unknown>;

interface Knex {
  readonly client: {
    readonly pool?: { readonly max?: unknown };
    acquireConnection(): Promise<object>;
    releaseConnection(connection: object): Promise<unknown>;
    destroyRawConnection(connection: object): Promise<unknown>;
    query: Send;
    _query: Send;
    runner: (builder: object) => { run: () => Promise<unknown> };
    transaction: (callback: (transaction: Knex) => unknown, ...rest: unknown[]) => unknown;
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
  Client extends {
    /** Begins a transaction. */
    transaction(...args: never[]): unknown;
    /** Starts a query. */
    queryBuilder(...args: never[]): unknown;
  },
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
      addGate(client, gate, 'query');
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

/** The inner client is one transaction's own, and sends all of its statements. */
function addGate({ client }: Knex, gate: Gate, sender: 'query' | '_query'): void {
  const [send, runner, nest] = [
    client[sender].bind(client),
    client.runner.bind(client),
    client.transaction.bind(client),
  ];
  client[sender] = (to, query) => gate(typeof query === 'string' ? query : query.sql, () => send(to, query));
  // A nested one counts as ended once its last statement is handed over, and its `query` would refuse that a turn later.
  client.transaction = (callback, ...rest) =>
    nest((nested) => (addGate(nested, gate, '_query'), callback(nested)), ...rest);
  // A query can also fail before it is sent, for a value that is undefined, or after it, for its own `timeout()`.
  client.runner = (builder) => {
    const made = runner(builder);
    const run = made.run.bind(made);
    made.run = () =>
      run().catch((error: unknown) => {
        const fail = (): never => {
          throw error;
        };
        gate(undefined, fail).catch(ignore);
        return fail();
      });
    return made;
  };
}
