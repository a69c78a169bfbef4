import { ignore, messageOf } from '../../calls/results.js';
import { badOptions } from '../../options.js';
import { warn } from '../../runtime/host.js';
import type { AdapterOptions, DatabaseAdapter } from '../adapter.js';
import { currentTransaction } from '../current.js';
import { requireRoot, sqlAdapter } from '../sql/adapter.js';
import type { Connection, Gate } from '../sql/driver.js';
import { couldNotGoOn, PROBE } from '../sql/failures.js';
import { capacityOf, isPool, watchConnection, watchPool } from './pg-pool.js';

interface DataSource {
  readonly driver: { readonly master?: unknown };
  createQueryRunner(): QueryRunner;
  createEntityManager(runner?: QueryRunner): EntityManager;
}

interface QueryRunner {
  readonly isTransactionActive: boolean;
  connect(): Promise<{ destroy?(): unknown; end?(): unknown } | undefined>;
  release(): Promise<void>;
  query(sql: string, ...rest: unknown[]): Promise<unknown>;
  startTransaction(isolation?: string): Promise<void>;
  commitTransaction(): Promise<void>;
  rollbackTransaction(): Promise<void>;
}

interface EntityManager {
  readonly queryRunner?: QueryRunner | undefined;
  getRepository: (entity: unknown) => object;
  getTreeRepository: (entity: unknown) => object;
}

/**
 * The adapter for a TypeORM `DataSource`. Its `client` is an `EntityManager`. A repository that is taken from it can be
 * kept, since it always works in the transaction of the code that calls it.
 *
 * @example
 * ```ts
 * const db = typeormAdapter(dataSource);
 * const users = db.client.getRepository(User);
 * ```
 */
export function typeormAdapter<Manager>(
  dataSource: { readonly manager: Manager; createQueryRunner(): unknown },
  options: AdapterOptions = {},
): DatabaseAdapter<Manager> {
  requireRoot('typeormAdapter', 'a TypeORM DataSource', dataSource, ['createQueryRunner', 'createEntityManager']);
  const source = dataSource as unknown as DataSource;
  const root = followingManager(source, () => currentTransaction(adapter)?.queryRunner);
  const adapter = sqlAdapter<EntityManager>('typeormAdapter', options, {
    root,
    database: source,
    connect: () => connect(source, root),
    capacity: () => capacityOf(source.driver.master),
  });
  return adapter as DatabaseAdapter<unknown> as DatabaseAdapter<Manager>;
}

/** A manager asks for its query runner at each operation, and a repository that has none of its own asks its manager. */
function followingManager(source: DataSource, current: () => QueryRunner | undefined): EntityManager {
  const manager = Object.defineProperty(source.createEntityManager(), 'queryRunner', { get: current });
  for (const method of ['getRepository', 'getTreeRepository'] as const) {
    const original = manager[method].bind(manager);
    manager[method] = (entity) => Object.assign(original(entity), { queryRunner: undefined });
  }
  return manager;
}

async function connect(source: DataSource, root: EntityManager): Promise<Connection<EntityManager>> {
  // The pool exists only once the data source is initialized.
  if (isPool(source.driver.master)) watchPool(source.driver.master);
  const runner = source.createQueryRunner();
  if (runner === source.createQueryRunner()) {
    throw badOptions('typeormAdapter needs a database with a pool, so that each transaction has its own connection.');
  }
  const raw = await runner.connect();
  return {
    endedBy: watchConnection(raw),
    async begin({ isolation, readOnly }, gate) {
      await runner.startTransaction(isolation?.toUpperCase());
      if (readOnly) await runner.query('SET TRANSACTION READ ONLY');
      const { getRepository, getTreeRepository } = root;
      return {
        client: Object.assign(source.createEntityManager(gated(runner, gate)), { getRepository, getTreeRepository }),
        checksCommit: true,
        execute: (sql) => runner.query(sql),
        commit: () => commit(runner),
        rollback: () => runner.rollbackTransaction(),
      };
    },
    release(isBroken) {
      if (isBroken) Promise.resolve(raw?.destroy ? raw.destroy() : raw?.end?.()).catch(ignore);
      runner.release().catch(ignore);
    },
  };
}

/** Subscribers get the runner itself, so what they send during a statement does not wait for that statement. */
function gated(runner: QueryRunner, gate: Gate): QueryRunner {
  const own: Record<PropertyKey, unknown> = {
    query: (sql: string, ...rest: unknown[]) => gate(sql, () => runner.query(sql, ...rest)),
    manager: undefined,
  };
  const ownerOf = (key: PropertyKey): object => (Object.hasOwn(own, key) ? own : runner);
  return new Proxy(runner, {
    get: (_, key): unknown => Reflect.get(ownerOf(key), key),
    set: (_, key, value) => Reflect.set(ownerOf(key), key, value),
  });
}

/** TypeORM runs subscribers on both sides of the commit, and reports their errors as though they were the commit's. */
async function commit(runner: QueryRunner): Promise<void> {
  const { query } = runner;
  let isSent = false;
  runner.query = async (sql, ...rest) => {
    if (sql !== 'COMMIT') return query.call(runner, sql, ...rest);
    // This comes after the subscribers, which may have caught a failed statement of their own.
    await query.call(runner, PROBE);
    isSent = true;
    return query.call(runner, sql, ...rest);
  };
  try {
    await runner.commitTransaction();
  } catch (error) {
    if (!runner.isTransactionActive)
      return warn(`A TypeORM subscriber failed after a commit: ${JSON.stringify(messageOf(error))}`, error);
    throw isSent ? error : couldNotGoOn(error);
  } finally {
    runner.query = query;
  }
}
