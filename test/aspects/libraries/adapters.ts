import { advise } from 'heddle';
import * as aspects from 'heddle/aspects';
import { afterAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { failure } from '../../support/index.js';
import { startPostgres } from '../servers.js';
import { outcome, sleep, warnings } from '../support.js';
import { behavesTransactionally } from '../transactions.js';
import { inspect, survivesFaults } from './faults.js';
import { LIBRARIES, Note, openOnPostgresJs, type Opened } from './orms.js';
import { transfersOnce } from './transfers.js';

const server = await startPostgres();
await inspect(server, 'create table notes (name text primary key)');
const opened: Record<string, Opened> = {};
for (const [name, open] of Object.entries(LIBRARIES)) opened[name] = await open(server.connection);

afterAll(async () => {
  // After a leak these would never settle, and the server must stop even then.
  await Promise.race([Promise.all(Object.values(opened).map(({ close }) => close())), sleep(10_000)]);
  await server.remove();
});

const inTransaction = ({ adapter }: Opened, work: () => Promise<unknown>, options = {}) =>
  outcome(advise(async () => work(), aspects.transactional({ adapter, ...options }))());

async function takeNames({ root, query }: Opened) {
  const rows = await query(root, 'with gone as (delete from notes returning name) select name from gone order by 1');
  return rows.map((row) => Object.values(row)[0]);
}

describe.each(Object.entries(opened))('%sAdapter', (name, database) => {
  const { adapter, insert, root } = database;
  behavesTransactionally(database);
  survivesFaults(server, LIBRARIES[name]!);

  it('commits a new transaction though the one around it fails', async () => {
    await inTransaction(database, async () => {
      await insert(adapter.client, 'before');
      await inTransaction(database, async () => insert(adapter.client, 'audit'), { propagation: 'new' });
      await insert(adapter.client, 'after');
      throw new Error('failed');
    });
    expect(await takeNames(database)).toEqual(['audit']);
  });

  it("refuses a transaction's client, or anything else, as the root", async () => {
    const make = (aspects as any)[`${name}Adapter`];
    const refusal = (given: unknown) => failure('ERR_ASPECT', () => make(given));
    const refusals = [
      refusal({}),
      refusal(undefined),
      await inTransaction(database, async () => refusal(adapter.client)),
    ];
    expect(refusals).toEqual(Array(3).fill(expect.stringContaining(`${name}Adapter needs`)));
    expect(failure('ERR_ASPECT', () => make(root, { isolation: 'x; drop table notes' }))).toContain('one of');
  });

  if (name !== 'typeorm') it('gives the root client outside a transaction', () => expect(adapter.client).toBe(root));
});

describe('drizzleAdapter, on postgres.js', async () => {
  const database = await openOnPostgresJs(server.connection);
  afterAll(database.close);
  behavesTransactionally(database);
});

describe('each ORM keeps its own ways inside a transaction', () => {
  beforeEach(() => inspect(server, 'delete from notes').then(() => {}));

  const own = { prisma: '$transaction', typeorm: 'transaction', drizzle: 'transaction', knex: 'transaction' };
  it.each(Object.entries(own))("%s's own nested transaction recovers from a failure", async (name, method) => {
    const { adapter, insert } = opened[name]!;
    await inTransaction(opened[name]!, async () => {
      await insert(adapter.client, 'first');
      await outcome(adapter.client[method](async (inner: unknown) => insert(inner, 'first')));
      await adapter.client[method](async (inner: unknown) => insert(inner, 'second'));
    });
    expect(await takeNames(opened[name]!)).toEqual(['first', 'second']);
  });

  it('Prisma commits after a record was not found, and after its default limit of 5 s', async () => {
    const { adapter, insert } = opened.prisma!;
    await inTransaction(opened.prisma!, async () => {
      await outcome(adapter.client.note.findUniqueOrThrow({ where: { name: 'missing' } }));
      await sleep(5200);
      await insert(adapter.client, 'slow');
    });
    expect(await takeNames(opened.prisma!)).toEqual(['slow']);
  });

  it("Prisma's batches, concurrent reads and extensions run in the transaction", async () => {
    const { root, insert } = opened.prisma!;
    const create = ({ args, query }: any) => query({ data: { name: args.data.name.toUpperCase() } });
    const adapter = aspects.prismaAdapter<any>(root.$extends({ query: { note: { create } } }));
    const database = { ...opened.prisma!, adapter };
    const save = async (...names: string[]) => {
      await adapter.client.$transaction(names.map((name) => insert(adapter.client, name)));
      return Promise.all(names.map((name) => adapter.client.note.findUnique({ where: { name: name.toUpperCase() } })));
    };
    expect(await inTransaction(database, () => save('a', 'b'))).toEqual([{ name: 'A' }, { name: 'B' }]);
    expect(await inTransaction(database, () => save('c', 'd').then(() => Promise.reject('failed')))).toBe('failed');
    expect(await inTransaction(database, () => save('e', 'a').catch(() => {}))).toMatchObject({
      code: 'ERR_ROLLED_BACK',
    });
    expect(await takeNames(database)).toEqual(['A', 'B']);
  });

  it('Prisma does not commit the half of a nested write that was done before a record was missed', async () => {
    const { adapter, root } = opened.prisma!;
    await inspect(server, 'create table shelves (id int primary key)');
    await inspect(server, 'create table books (id int primary key, shelf int references shelves)');
    const data = { id: 1, books: { connect: { id: 404 } } };
    const error = await inTransaction(opened.prisma!, () => outcome(adapter.client.shelf.create({ data })));
    expect([error.code, await root.shelf.count()]).toEqual(['ERR_ROLLED_BACK', 0]);
  });

  it.each<[string, (client: any) => PromiseLike<unknown>]>([
    ['an undefined value', (client) => client('notes').where({ name: undefined }).delete()],
    ['its own timeout', (client) => client.raw('select pg_sleep(0.2)').timeout(1)],
    [
      'a value in its own nested transaction',
      (client) => client.transaction((inner: any) => opened.knex!.insertBadly(inner).then(undefined, () => {})),
    ],
  ])('Knex does not commit the rest after a caught failure for %s', async (_, fail) => {
    const { adapter, insert } = opened.knex!;
    const error = await inTransaction(opened.knex!, async () => {
      await insert(adapter.client, 'half');
      await fail(adapter.client).then(undefined, () => {});
    });
    expect([error?.code, await takeNames(opened.knex!)]).toEqual(['ERR_ROLLED_BACK', []]);
  });

  it("TypeORM's repositories follow the transaction, wherever they were taken", async () => {
    const { root } = opened.typeorm!;
    const database = { ...opened.typeorm!, adapter: aspects.typeormAdapter<any>(root) };
    const take = () => database.adapter.client.getRepository(Note);
    const inside = await inTransaction(database, async () => take().extend({}));
    const write = async (prefix: string) => {
      await take().save({ name: `${prefix} saved` });
      await inside
        .createQueryBuilder()
        .insert()
        .values({ name: `${prefix} built` })
        .execute();
    };
    await inTransaction(database, () => write('lost').then(() => Promise.reject('failed')));
    await inTransaction(database, () => write('kept'));
    await write('plain');
    expect(await takeNames(database)).toEqual(['kept built', 'kept saved', 'plain built', 'plain saved']);
  });

  it("TypeORM's subscribers fail a transaction before its commit, and not after it", async () => {
    const { root, adapter, insert } = opened.typeorm!;
    const seen = warnings();
    onTestFinished(() => void root.subscribers.splice(0));
    const saveWith = (name: string, subscriber: object) => {
      root.subscribers.splice(0, 1, subscriber);
      return inTransaction(opened.typeorm!, async () => void (await insert(adapter.client, name)));
    };
    const fail = () => Promise.reject(new Error('subscriber'));
    const swallow = ({ manager }: any) => manager.query('select 1 / 0').catch(() => {});
    expect([
      await saveWith('before', { beforeTransactionCommit: fail }),
      await saveWith('swallowed', { beforeTransactionCommit: swallow }),
      await saveWith('after', { afterTransactionCommit: fail }),
    ]).toMatchObject([{ code: 'ERR_ROLLED_BACK' }, { code: 'ERR_ROLLED_BACK' }, undefined]);
    expect([await takeNames(opened.typeorm!), seen]).toEqual([['after'], [expect.stringContaining('subscriber')]]);
  });
});

describe('under faults', () => transfersOnce(server));
