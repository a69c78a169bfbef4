/** This is only compiled. */

import { drizzle } from 'drizzle-orm/node-postgres';
import { pgTable, text } from 'drizzle-orm/pg-core';
import { drizzleAdapter, knexAdapter, kyselyAdapter, pgAdapter, prismaAdapter, typeormAdapter } from 'heddle/aspects';
import { currentTransaction, log, transactional } from 'heddle/aspects';
import type { Knex } from 'knex';
import type { Kysely } from 'kysely';
import type { Pool } from 'pg';
import type { DataSource, EntityManager } from 'typeorm';
import { expectTypeOf } from 'vitest';
import { createLogger } from 'winston';
import type { PrismaClient } from './node_modules/.generated/prisma/index.js';

type Note = { name: string };
declare const roots: {
  pool: Pool;
  prisma: PrismaClient;
  source: DataSource;
  kysely: Kysely<{ notes: Note }>;
  knex: Knex;
};
const notes = pgTable('notes', { name: text().primaryKey() });

const pg = pgAdapter(roots.pool);
const prisma = prismaAdapter(roots.prisma);
const withAnswer = roots.prisma.$extends({ model: { note: { answer: (): number => 42 } } });
const extended = prismaAdapter(withAnswer);
const typeorm = typeormAdapter(roots.source, { isolation: 'serializable' });
const drizzled = drizzleAdapter(drizzle(roots.pool, { schema: { notes } }));
const kysely = kyselyAdapter(roots.kysely);
const knex = knexAdapter(roots.knex);

for (const adapter of [pg, prisma, extended, typeorm, drizzled, kysely, knex]) transactional({ adapter });
expectTypeOf((await pg.client.query<Note>('')).rows).toEqualTypeOf<Note[]>();
expectTypeOf(await prisma.client.note.findMany()).toEqualTypeOf<Note[]>();
expectTypeOf(await currentTransaction(prisma)!.note.count()).toEqualTypeOf<number>();
expectTypeOf(extended.client.note.answer()).toEqualTypeOf<number>();
expectTypeOf(typeorm.client).toEqualTypeOf<EntityManager>();
expectTypeOf(await drizzled.client.select().from(notes)).toEqualTypeOf<Note[]>();
expectTypeOf(await drizzled.client.query.notes.findMany()).toEqualTypeOf<Note[]>();
expectTypeOf(await kysely.client.selectFrom('notes').selectAll().execute()).toEqualTypeOf<Note[]>();
expectTypeOf(knex.client).toEqualTypeOf<Knex>();

// A repository that takes the ORM's own type takes the adapter's client.
drizzled.client satisfies import('drizzle-orm/node-postgres').NodePgDatabase<{ notes: typeof notes }>;
prisma.client satisfies import('./node_modules/.generated/prisma/index.js').Prisma.TransactionClient;

log({ logger: createLogger() });

// @ts-expect-error It is another library's object.
prismaAdapter(roots.knex);
// @ts-expect-error It is another library's object.
knexAdapter(roots.kysely);
