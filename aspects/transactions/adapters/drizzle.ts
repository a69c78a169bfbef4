import { ignore } from '../../calls/results.js';
import { badOptions, hasMethod } from '../../options.js';
import type { AdapterOptions, BeginOptions, DatabaseAdapter } from '../adapter.js';
import { requireRoot, sqlAdapter } from '../sql/adapter.js';
import type { Connection, DriverTransaction, Gate } from '../sql/driver.js';
import { holdOpen } from '../sql/hold-open.js';
import { capacityOf, isPool, watchConnection, watchPool } from './pg-pool.js';
import type { PgPool } from './pg.js';

interface Database {
  readonly session: Session;
  execute(sql: string): PromiseLike<unknown>;
}

interface Session {
  readonly client?: unknown;
  transaction(callback: (transaction: Database) => Promise<void>, config?: object): Promise<unknown>;
  prepareQuery: (query: { readonly sql: string }, ...rest: unknown[]) => Record<string, unknown>;
}

/**
 * The adapter for what `drizzle()` gives, on a pool.
 *
 * @example
 * ```ts
 * const db = drizzleAdapter(drizzle(pool, { schema }));
 * await db.client.select().from(users);
 * ```
 */
export function drizzleAdapter<
  Client extends {
    /** Begins a transaction. */
    transaction(...args: never[]): unknown;
    /** Runs SQL. */
    execute(...args: never[]): unknown;
  },
>(database: Client, options: AdapterOptions = {}): DatabaseAdapter<Omit<Client, '$client'>> {
  requireRoot('drizzleAdapter', 'what drizzle() gives', database, ['transaction', 'execute', 'select']);
  const root = database as unknown as Database;
  const pool = root.session.client;
  if (hasMethod(database, 'rollback') || hasMethod(pool, 'escapeLiteral')) throw needsPool();
  if (isPool(pool)) watchPool(pool);
  const adapter = sqlAdapter<Database>('drizzleAdapter', options, {
    root,
    capacity: () => capacityOf(pool),
    connect: () => (isPool(pool) ? connectToPool(root, pool as PgPool) : Promise.resolve(leaveToDriver(root))),
  });
  return adapter as DatabaseAdapter<unknown> as DatabaseAdapter<Client>;
}

/** Left to take the connection itself, Drizzle would lose it when BEGIN fails, and reuse it when ROLLBACK fails. */
async function connectToPool(root: Database, pool: PgPool): Promise<Connection<Database>> {
  const client = await pool.connect();
  const session = Object.create(root.session, { client: { value: client } }) as Session;
  return {
    endedBy: watchConnection(client),
    begin: (settings, gate) => begin(root, session, settings, gate),
    release: (isBroken) => client.release(isBroken),
  };
}

/** Other drivers, such as postgres.js, take a connection only as they begin. */
function leaveToDriver(root: Database): Connection<Database> {
  return { begin: (settings, gate) => begin(root, root.session, settings, gate), release() {} };
}

async function begin(
  root: Database,
  session: Session,
  { isolation, readOnly }: BeginOptions,
  gate: Gate,
): Promise<DriverTransaction<Database>> {
  const config = { isolationLevel: isolation, accessMode: readOnly ? 'read only' : undefined };
  const { value: client, ...steps } = await holdOpen<Database>((callback) =>
    session.transaction(callback, isolation || readOnly ? config : undefined),
  );
  if (client.session === root.session) {
    await steps.rollback();
    throw needsPool();
  }
  addGate(client.session, gate);
  hideFailures(client.session.client);
  return { client, execute: (sql) => client.execute(sql), ...steps };
}

/** The session is this transaction's own, and prepares all of its statements. */
function addGate(session: Session, gate: Gate): void {
  const prepare = session.prepareQuery.bind(session);
  session.prepareQuery = (query, ...rest) => {
    const prepared = prepare(query, ...rest);
    for (const method of ['execute', 'all'].filter((each) => hasMethod(prepared, each))) {
      const send = (prepared[method] as (...args: unknown[]) => PromiseLike<unknown>).bind(prepared);
      prepared[method] = (...args: unknown[]) => gate(query.sql, () => send(...args));
    }
    return prepared;
  };
}

/**
 * postgres.js watches each query of a transaction through `catch`, and rolls back if any has failed, even one that a
 * savepoint has undone. The gate keeps that account more exactly.
 */
function hideFailures(client: unknown): void {
  if (!hasMethod(client, 'unsafe') || !hasMethod(client, 'savepoint')) return;
  const sql = client as { unsafe: (...args: unknown[]) => object };
  const { unsafe } = sql;
  sql.unsafe = (...args) => Object.assign(unsafe(...args), { catch: ignore });
}

function needsPool(): Error {
  return badOptions('drizzleAdapter needs a database on a pool, so that each transaction has its own connection.');
}
