import { withoutDeadline } from '../../calls/deadline.js';
import { fieldOf } from '../../calls/failures.js';
import { ignore, messageOf } from '../../calls/results.js';
import { Semaphore } from '../../limits/semaphore.js';
import { LONGEST_TIMER } from '../../options.js';
import type { AdapterOptions, BeginOptions, DatabaseAdapter } from '../adapter.js';
import { requireRoot, sqlAdapter } from '../sql/adapter.js';
import type { DriverTransaction, Gate } from '../sql/driver.js';
import { holdOpen } from '../sql/hold-open.js';

interface Prisma {
  readonly _engineConfig?: { readonly transactionOptions?: { readonly maxWait?: number; readonly timeout?: number } };
  $extends(extension: object): Prisma;
  $transaction(callback: (client: Prisma) => Promise<void>, options: object): Promise<unknown>;
  $executeRawUnsafe(sql: string): PromiseLike<unknown>;
  $queryRawUnsafe(sql: string): PromiseLike<unknown>;
}

interface Operation {
  readonly args: unknown;
  readonly query: (args: unknown) => PromiseLike<unknown>;
}

const LEVELS = { 'read committed': 'ReadCommitted', 'repeatable read': 'RepeatableRead', serializable: 'Serializable' };
/** Prisma takes a connection and begins in one step, which cannot be called off. So only this many calls get that far. */
const MOST_BEGINNING = 16;
/** The errors that Prisma raises itself, between statements, for a record or a relation that is not as it must be. */
const MISSING_RECORD = /^P20(?:1[4-8]|25)$/;
const RELATION_WRITE = /^(?:connect|connectOrCreate|disconnect|upsert|(?:create|update|delete)(?:Many)?)$/;

/**
 * The adapter for a `PrismaClient`, extended or not. Prisma's default limits of 2 s for a connection and 5 s for a
 * transaction do not apply. Other limits in the client's `transactionOptions` do.
 *
 * @example
 * ```ts
 * const db = prismaAdapter(new PrismaClient({ adapter }));
 * await db.client.user.findMany();
 * ```
 */
export function prismaAdapter<
  Client extends {
    /** Begins a transaction. */
    $transaction(...args: never[]): unknown;
    /** Extends the client. */
    readonly $extends: unknown;
  },
>(
  prisma: Client,
  options: AdapterOptions = {},
): DatabaseAdapter<Omit<Client, '$connect' | '$disconnect' | '$on' | '$use' | '$extends'>> {
  requireRoot('prismaAdapter', 'a PrismaClient, and not that of a transaction', prisma, ['$transaction', '$extends']);
  const beginning = new Semaphore(MOST_BEGINNING, ignore);
  return sqlAdapter<Client>('prismaAdapter', options, {
    root: prisma,
    async connect() {
      // The turn may go to another call than the one that asks for it, so it must not end with that one's timeout.
      const turn = await holdOpen<void>((callback) => withoutDeadline(() => beginning.run(() => callback())));
      const release = (): void => void turn.commit();
      const begin = (settings: BeginOptions, gate: Gate): Promise<DriverTransaction<unknown>> =>
        beginOn(prisma as unknown as Prisma, settings, gate).finally(release);
      return { begin: begin as never, release };
    },
  });
}

async function beginOn(prisma: Prisma, settings: BeginOptions, gate: Gate): Promise<DriverTransaction<Prisma>> {
  const { isolation, readOnly } = settings;
  const { maxWait = 2000, timeout = 5000 } = prisma._engineConfig?.transactionOptions ?? {};
  let running: unknown;
  const $allOperations = ({ args, query }: Operation): Promise<unknown> =>
    gate(Array.isArray(args) ? args[0] : undefined, () => query((running = args)));
  const held = await holdOpen<Prisma>((callback) =>
    prisma.$extends({ query: { $allOperations } }).$transaction(callback, {
      isolationLevel: isolation && LEVELS[isolation],
      maxWait: maxWait === 2000 ? LONGEST_TIMER : maxWait,
      timeout: timeout === 5000 ? LONGEST_TIMER : timeout,
    }),
  );
  const client = held.value;
  if (readOnly) {
    await client.$executeRawUnsafe('SET TRANSACTION READ ONLY').then(ignore, async (error: unknown) => {
      await held.rollback();
      throw error;
    });
  }
  let mayBeBusy = false;
  return {
    client,
    execute: (sql) => (sql.startsWith('SELECT') ? client.$queryRawUnsafe(sql) : client.$executeRawUnsafe(sql)),
    commit: held.commit,
    async rollback() {
      // Prisma puts a connection back in its pool even if the rollback timed out behind a statement that still runs.
      while (mayBeBusy) mayBeBusy = await client.$executeRawUnsafe('ROLLBACK').then(() => false, isClientTimeout);
      await held.rollback();
    },
    // An error with a code is the server's, which the probe will find unless Prisma's own savepoint has undone it, or
    // else it is an answer, such as that a record was not found. But a nested write may have been half done by then.
    spoils(error) {
      mayBeBusy ||= isClientTimeout(error);
      const code = fieldOf(error, 'code');
      return typeof code !== 'string' || (MISSING_RECORD.test(code) && isNestedWrite(running));
    },
  };
}

function isClientTimeout(error: unknown): boolean {
  return messageOf(error).includes('Query read timeout');
}

/** Whether the arguments of an operation write to related records too. On a field of one value, `set` gives that value. */
function isNestedWrite(args: unknown): boolean {
  const fields = ['data', 'create', 'update'].flatMap((part) => entriesOf(fieldOf(args, part)));
  return fields.some(([, field]) =>
    entriesOf(field).some(
      ([verb, value]) => RELATION_WRITE.test(verb) || (verb === 'set' && entriesOf(value).length > 0),
    ),
  );
}

function entriesOf(value: unknown): [string, unknown][] {
  return typeof value === 'object' && value !== null && !ArrayBuffer.isView(value) ? Object.entries(value) : [];
}
