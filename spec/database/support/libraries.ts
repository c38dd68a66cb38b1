// Each library, set up as the manual teaches, behind one small interface. It is type-checked too, and has no cast.
import { EntitySchema as MikroSchema, EntityManager as MikroManager, MikroORM } from '@mikro-orm/postgresql';
import { PrismaPg } from '@prisma/adapter-pg';
import { drizzle, type NodePgDatabase } from 'drizzle-orm/node-postgres';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { drizzle as drizzleOnPostgresJs, type PostgresJsDatabase } from 'drizzle-orm/postgres-js';
import knex, { type Knex } from 'knex';
import { Kysely, PostgresDialect, sql, type Transaction as KyselyTransaction } from 'kysely';
import pg from 'pg';
import postgres from 'postgres';
import { type DependencyConfigurator, type Key, type Scope, token } from 'scopewire';
import {
  type DrizzleTransaction,
  drizzleTransaction,
  knexTransaction,
  kyselyTransaction,
  mikroOrmTransaction,
  pgTransaction,
  prismaTransaction,
  sequelizeTransaction,
  transaction,
  type TransactionOptions,
  typeormTransaction,
} from 'scopewire/database';
import { DataTypes, QueryTypes, Sequelize, Transaction } from 'sequelize';
import { DataSource, EntityManager, EntitySchema } from 'typeorm';
import { type Prisma, PrismaClient } from '../prisma/generated/client.js';

export const SCHEMA = `
  create table items (name text primary key, size integer not null default 0);
  create table pairs (name text unique deferrable initially deferred)`;

export interface Item {
  name: string;
  size?: number;
}

export interface Statements {
  /** Through the library's own models or query builder. */
  insert(name: string): Promise<unknown>;
  query(sql: string): Promise<readonly Record<string, unknown>[]>;
}

export interface Wired {
  /** Resolves the scope's transaction. */
  open: (scope: Scope) => Promise<Statements>;
  /** Runs statements in the library's own transaction callback, with no scope. */
  byHand: (work: (statements: Statements) => Promise<unknown>) => Promise<unknown>;
}

export interface Library {
  name: string;
  /** Registers a database with `max` connections, and its transaction. */
  wire(di: DependencyConfigurator, url: string, max: number, options?: TransactionOptions): Wired;
}

function wired<Db, Tx>(
  di: DependencyConfigurator,
  [dbKey, txKey]: [Key<Db>, Key<Tx>],
  callback: (db: Db, work: (tx: Tx) => Promise<unknown>) => Promise<unknown>,
  statementsOf: (tx: Tx) => Statements,
): Wired {
  let db: Db | undefined;
  return {
    open: async (scope) => statementsOf(await scope.resolve(txKey)),
    byHand: async (work) => callback((db ??= await di.resolve(dbKey)), (tx) => work(statementsOf(tx))),
  };
}

export const items = pgTable('items', { name: text().primaryKey(), size: integer().notNull().default(0) });
export const MikroItem = new MikroSchema<Item>({
  name: 'Item',
  tableName: 'items',
  properties: { name: { type: 'string', primary: true }, size: { type: 'number', default: 0 } },
});
const TypeormItem = new EntitySchema<Item>({
  name: 'items',
  columns: { name: { type: 'text', primary: true } },
});

export const libraries: Library[] = [
  {
    name: 'pg',
    wire(di, url, max, options) {
      const Tx = token<Pick<pg.Pool, 'query'>>('Tx');
      di.addSingleton(pg.Pool, {
        useFactory: () => new pg.Pool({ connectionString: url, max }),
        dispose: (pool) => pool.end(),
      });
      di.addScoped(Tx, pgTransaction(pg.Pool, options));
      async function callback(pool: pg.Pool, work: (tx: Pick<pg.Pool, 'query'>) => Promise<unknown>) {
        const client = await pool.connect();
        try {
          await client.query('begin');
          await work(client);
          await client.query('commit');
        } finally {
          client.release();
        }
      }
      return wired(di, [pg.Pool, Tx], callback, (tx) => ({
        insert: (name) => tx.query('insert into items values ($1)', [name]),
        query: async (text) => (await tx.query(text)).rows,
      }));
    },
  },
  {
    name: 'Drizzle',
    wire(di, url, max, options) {
      type Db = NodePgDatabase<{ items: typeof items }> & { $client: pg.Pool };
      const [Db, Tx] = [token<Db>('Db'), token<DrizzleTransaction<Db>>('Tx')];
      di.addSingleton(Db, {
        useFactory: () => drizzle({ connection: { connectionString: url, max }, schema: { items } }),
        dispose: (db) => db.$client.end(),
      });
      di.addScoped(Tx, drizzleTransaction(Db, options));
      return wired(
        di,
        [Db, Tx],
        (db, work) => db.transaction(work),
        (tx) => ({
          insert: async (name) => tx.insert(items).values({ name }),
          query: async (text) => (await tx.execute(text)).rows,
        }),
      );
    },
  },
  {
    name: 'Drizzle on postgres.js',
    wire(di, url, max, options) {
      type Db = PostgresJsDatabase & { $client: postgres.Sql };
      const [Db, Tx] = [token<Db>('Db'), token<DrizzleTransaction<Db>>('Tx')];
      di.addSingleton(Db, {
        useFactory: () => drizzleOnPostgresJs(postgres(url, { max })),
        dispose: (db) => db.$client.end({ timeout: 1 }),
      });
      di.addScoped(Tx, drizzleTransaction(Db, options));
      return wired(
        di,
        [Db, Tx],
        (db, work) => db.transaction(work),
        (tx) => ({
          insert: async (name) => tx.insert(items).values({ name }),
          query: async (text) => [...(await tx.execute(text))],
        }),
      );
    },
  },
  {
    name: 'Kysely',
    wire(di, url, max, options) {
      const [Db, Tx] = [
        token<Kysely<{ items: Item }>>('Db'),
        token<KyselyTransaction<{ items: Item }>>('Tx'),
      ];
      const pool = new pg.Pool({ connectionString: url, max });
      pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
      di.addSingleton(Db, {
        useFactory: () => new Kysely<{ items: Item }>({ dialect: new PostgresDialect({ pool }) }),
        dispose: (db) => db.destroy(),
      });
      di.addScoped(Tx, kyselyTransaction(Db, options));
      return wired(
        di,
        [Db, Tx],
        (db, work) => db.transaction().execute(work),
        (tx) => ({
          insert: (name) => tx.insertInto('items').values({ name }).execute(),
          query: async (text) => (await sql.raw<Record<string, unknown>>(text).execute(tx)).rows,
        }),
      );
    },
  },
  {
    name: 'Knex',
    wire(di, url, max, options) {
      const [Db, Tx] = [token<Knex>('Db'), token<Knex.Transaction>('Tx')];
      di.addSingleton(Db, {
        useFactory: () => knex({ client: 'pg', connection: url, pool: { min: 0, max } }),
        dispose: (db) => db.destroy(),
      });
      di.addScoped(Tx, knexTransaction(Db, options));
      return wired(
        di,
        [Db, Tx],
        (db, work) => db.transaction(work),
        (tx) => ({
          insert: async (name) => tx('items').insert({ name }),
          query: async (text) => (await tx.raw(text)).rows,
        }),
      );
    },
  },
  {
    name: 'Prisma',
    wire(di, url, max, options) {
      const [Db, Tx] = [token<PrismaClient>('Db'), token<Prisma.TransactionClient>('Tx')];
      di.addSingleton(Db, {
        useFactory: () => new PrismaClient({ adapter: new PrismaPg({ connectionString: url, max }) }),
        dispose: (db) => db.$disconnect(),
      });
      di.addScoped(Tx, prismaTransaction(Db, options));
      return wired(
        di,
        [Db, Tx],
        (db, work) => db.$transaction(work),
        (tx) => ({
          insert: async (name) => tx.item.create({ data: { name } }),
          query: async (text) => tx.$queryRawUnsafe(text),
        }),
      );
    },
  },
  {
    name: 'TypeORM',
    wire(di, url, max, options) {
      di.addSingleton(DataSource, {
        useFactory: () =>
          new DataSource({ type: 'postgres', url, poolSize: max, entities: [TypeormItem] }).initialize(),
        dispose: (source) => source.destroy(),
      });
      di.addScoped(EntityManager, typeormTransaction(DataSource, options));
      return wired(
        di,
        [DataSource, EntityManager],
        (source, work) => source.transaction(work),
        (manager) => ({
          insert: (name) => manager.getRepository(TypeormItem).save({ name }),
          query: (text) => manager.query(text),
        }),
      );
    },
  },
  {
    name: 'MikroORM',
    wire(di, url, max, options) {
      const Orm = token<MikroORM>('Orm');
      di.addSingleton(Orm, {
        useFactory: () => MikroORM.init({ clientUrl: url, entities: [MikroItem], pool: { min: 0, max } }),
        dispose: (orm) => orm.close(),
      });
      di.addScoped(MikroManager, mikroOrmTransaction(Orm, options));
      return wired(
        di,
        [Orm, MikroManager],
        (orm, work) => orm.em.fork().transactional(work),
        (em) => ({
          insert: (name) => em.insert(MikroItem, { name }),
          query: (text) => em.execute(text),
        }),
      );
    },
  },
  {
    name: 'Sequelize',
    wire(di, url, max, options) {
      const sequelize = new Sequelize(url, { logging: false, pool: { max } });
      const name = { type: DataTypes.TEXT, primaryKey: true };
      const Item = sequelize.define('item', { name }, { timestamps: false });
      di.addSingleton(Sequelize, { useValue: sequelize, dispose: (db) => db.close() });
      di.addScoped(Transaction, sequelizeTransaction(Sequelize, options));
      return wired(
        di,
        [Sequelize, Transaction],
        (db, work) => db.transaction(work),
        (transaction) => ({
          insert: (name) => Item.create({ name }, { transaction }),
          query: (text) =>
            sequelize.query<Record<string, unknown>>(text, { transaction, type: QueryTypes.SELECT }),
        }),
      );
    },
  },
  {
    name: 'the general function, on Knex',
    wire(di, url, max, options) {
      const [Db, Tx] = [token<Knex>('Db'), token<Knex.Transaction>('Tx')];
      di.addSingleton(Db, {
        useFactory: () => knex({ client: 'pg', connection: url, pool: { min: 0, max } }),
        dispose: (db) => db.destroy(),
      });
      di.addScoped(
        Tx,
        transaction(
          Db,
          (db, use, { isolation, readOnly }) => db.transaction(use, { isolationLevel: isolation, readOnly }),
          {
            ...options,
            execute: (tx, text) => tx.raw(text),
          },
        ),
      );
      return wired(
        di,
        [Db, Tx],
        (db, work) => db.transaction(work),
        (tx) => ({
          insert: async (name) => tx('items').insert({ name }),
          query: async (text) => (await tx.raw(text)).rows,
        }),
      );
    },
  },
];
