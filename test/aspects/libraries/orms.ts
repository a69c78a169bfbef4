import { createRequire } from 'node:module';
import { PrismaPg } from '@prisma/adapter-pg';
import { sql as drizzleSql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { pgTable, text } from 'drizzle-orm/pg-core';
import { drizzle as drizzleOnPostgresJs } from 'drizzle-orm/postgres-js';
import { drizzleAdapter, knexAdapter, kyselyAdapter, prismaAdapter, typeormAdapter } from 'heddle/aspects';
import createKnex from 'knex';
import { Kysely, PostgresDialect, sql as kyselySql } from 'kysely';
import pg from 'pg';
import postgres from 'postgres';
import { DataSource, EntitySchema } from 'typeorm';
import { pgDatabase, UNSERIALIZABLE, type Database } from '../databases.js';

const { PrismaClient } = createRequire(import.meta.url)('./node_modules/.generated/prisma');

export type Opened = Database & { readonly root: any; close(): Promise<unknown> };

export const Note = new EntitySchema<{ name: string }>({
  name: 'Note',
  tableName: 'notes',
  columns: { name: { type: 'text', primary: true } },
});
const notes = pgTable('notes', { name: text().primaryKey() });

const busyIn = (pool: pg.Pool) => () => pool.totalCount - pool.idleCount + pool.waitingCount;

/** Opens each library as its own documentation does. */
export const LIBRARIES: Record<string, (config: pg.PoolConfig) => Promise<Opened>> = {
  async pg(config) {
    const pool = new pg.Pool(config);
    return { ...pgDatabase(pool, busyIn(pool)), root: pool, close: () => pool.end() };
  },

  async prisma(config) {
    const pool = new pg.Pool(config);
    const root = new PrismaClient({ adapter: new PrismaPg(pool, { disposeExternalPool: true }) });
    return {
      root,
      adapter: prismaAdapter(root),
      query: (client, sql) => client.$queryRawUnsafe(sql),
      insert: (client, name) => client.note.create({ data: { name } }),
      insertBadly: (client) => client.note.create({ data: { name: 1n } }),
      busy: busyIn(pool),
      close: () => root.$disconnect(),
    };
  },

  async typeorm({ user, ...extra }) {
    const root = await new DataSource({ type: 'postgres', username: user, extra, entities: [Note] }).initialize();
    const adapter = typeormAdapter(root);
    return {
      root,
      adapter,
      query: (client, sql) => client.query(sql),
      insert: (client, name) => client.insert(Note, { name }),
      insertBadly: (client) => client.query('select $1::json', [UNSERIALIZABLE]),
      busy: busyIn((root.driver as any).master),
      close: () => root.destroy(),
    };
  },

  async drizzle(config) {
    const pool = new pg.Pool(config);
    const root = drizzle(pool, { schema: { notes } });
    return {
      root,
      adapter: drizzleAdapter(root),
      query: async (client, sql) => (await client.execute(sql)).rows,
      insert: (client, name) => client.insert(notes).values({ name }),
      insertBadly: (client) => client.execute(drizzleSql`select ${UNSERIALIZABLE}::json`),
      busy: busyIn(pool),
      close: () => pool.end(),
    };
  },

  async kysely(config) {
    // Kysely hides its pool, so the manual asks for these listeners.
    const pool = new pg.Pool(config).on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
    const root = new Kysely({ dialect: new PostgresDialect({ pool }) });
    return {
      root,
      adapter: kyselyAdapter(root),
      query: async (client, sql) => (await kyselySql.raw<object>(sql).execute(client)).rows,
      insert: (client, name) => client.insertInto('notes').values({ name }).execute(),
      insertBadly: (client) => kyselySql`select ${UNSERIALIZABLE}::json`.execute(client),
      busy: busyIn(pool),
      close: () => root.destroy(),
    };
  },

  async knex({ max = 10, ...connection }) {
    const root = createKnex({
      client: 'pg',
      connection: connection as object,
      pool: { min: 0, max },
      log: { warn() {} },
    });
    const { pool } = root.client;
    return {
      root,
      adapter: knexAdapter(root),
      query: async (client, sql) => (await client.raw(sql)).rows,
      insert: (client, name) => client('notes').insert({ name }),
      insertBadly: (client) => client.raw('select ?::json', [UNSERIALIZABLE]),
      busy: () => pool.numUsed() + pool.numPendingAcquires(),
      close: () => root.destroy(),
    };
  },
};

/** Drizzle's other common driver, which keeps its connections to itself. */
export async function openOnPostgresJs({ host, port, user, database }: pg.PoolConfig): Promise<Opened> {
  const sql = postgres({ host, port, user, database, max: 3, onnotice() {} });
  // It opens a connection from a timer, which some tests hold still.
  await Promise.all([1, 2, 3].map(() => sql`select 1`));
  const root = drizzleOnPostgresJs(sql);
  return {
    root,
    adapter: drizzleAdapter(root),
    query: async (client, text) => [...(await client.execute(text))],
    insert: (client, name) => client.insert(notes).values({ name }),
    insertBadly: (client) => client.execute(drizzleSql`select ${UNSERIALIZABLE}::json`),
    busy: () => 0,
    close: () => sql.end(),
  };
}
