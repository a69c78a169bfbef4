import { PGlite } from '@electric-sql/pglite';
import type { OnModuleDestroy, OnModuleInit } from '@nestjs/common';
import type { pgAdapter, PgPool } from 'heddle/aspects';

export const DB = Symbol('DB');
export type Database = ReturnType<typeof pgAdapter>;

/** PGlite is one connection, so this is a pool of one. With a server, use `new pg.Pool()`. */
export class EmbeddedPool implements PgPool, OnModuleInit, OnModuleDestroy {
  private readonly postgres = new PGlite();
  private free: Promise<void> = Promise.resolve();

  async onModuleInit(): Promise<void> {
    await this.postgres.exec(`
      create table accounts (owner text primary key, balance integer check (balance >= 0));
      insert into accounts values ('ann', 100), ('bob', 0);`);
  }

  onModuleDestroy(): Promise<void> {
    return this.postgres.close();
  }

  async connect(): ReturnType<PgPool['connect']> {
    const turn = this.free;
    let release!: () => void;
    this.free = new Promise((resolve) => (release = resolve));
    await turn;
    return { query: (sql, values) => this.postgres.query(sql, values), release };
  }

  async query(sql: string, values?: unknown[]): Promise<unknown> {
    const connection = await this.connect();
    return connection.query(sql, values).finally(connection.release);
  }
}
