// Compiled by types.spec.ts, beside support/libraries.ts. It is never run.
import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
import type { Knex } from 'knex';
import type { Kysely, Transaction } from 'kysely';
import pg from 'pg';
import type postgres from 'postgres';
import { DependencyConfigurator, token } from 'scopewire';
import {
  type DrizzleTransaction,
  drizzleTransaction,
  knexTransaction,
  kyselyTransaction,
  pgTransaction,
  prismaTransaction,
  transaction,
} from 'scopewire/database';
import type { PrismaClient } from './prisma/generated/client.js';
import { type Item, items } from './support/libraries.js';

const di = new DependencyConfigurator();
const Drizzle = token<NodePgDatabase<{ items: typeof items }>>('Drizzle');
const DrizzleTx = token<DrizzleTransaction<NodePgDatabase<{ items: typeof items }>>>('Tx');
const KnexDb = token<Knex>('Knex');
const Prisma = token<PrismaClient>('Prisma');
const Sql = token<postgres.Sql>('Sql');

di.addScoped(
  DrizzleTx,
  transaction(Drizzle, (db, use) => db.transaction(use)),
);
di.addScoped(
  token<postgres.TransactionSql>('Tx'),
  transaction(Sql, (sql, use) => sql.begin(use), { savepoint: (tx, use) => tx.savepoint(use) }),
);
di.addScoped(DrizzleTx, { ...drizzleTransaction(Drizzle), level: 'request' });
di.addScoped(token<Pick<pg.PoolClient, 'query'>>('Tx'), pgTransaction(pg.Pool));
export const sizes: { size: number }[] = await di.resolveSync(DrizzleTx).query.items.findMany();

// @ts-expect-error: the scope cannot release the client
di.addScoped(token<pg.PoolClient>('Tx'), pgTransaction(pg.Pool));
// @ts-expect-error: a client is no pool
pgTransaction(pg.Client);
// @ts-expect-error: another library's transaction
di.addScoped(DrizzleTx, knexTransaction(KnexDb));
// @ts-expect-error: another library's database
prismaTransaction(KnexDb);
di.addScoped(
  token<Transaction<{ users: Item }>>('Tx'),
  // @ts-expect-error: other tables
  kyselyTransaction(token<Kysely<{ items: Item }>>('Db')),
);
// @ts-expect-error: the database, not its key
drizzleTransaction(di.resolveSync(Drizzle));
// @ts-expect-error: no such level
drizzleTransaction(Drizzle, { isolation: 'snapshot' });
di.addScoped(
  token<Knex.Transaction>('Tx'),
  // @ts-expect-error: what the callback is given is not what the key stands for
  transaction(Drizzle, (db, use) => db.transaction(use)),
);

// A query passes for a promise of its rows, but only an async factory runs it.
const Rows = token<Item[]>('Rows');
// @ts-expect-error
di.addScoped(Rows, { inject: [KnexDb], useFactory: (db) => db<Item>('items').select() });
// @ts-expect-error
di.addScoped(Rows, { inject: [Prisma], useFactory: (db) => db.item.findMany() });
// @ts-expect-error
di.addScoped(Rows, { inject: [Drizzle], useFactory: (db) => db.select().from(items) });
di.addScoped(Rows, { inject: [KnexDb], useFactory: async (db) => db<Item>('items').select() });
di.addScoped(Rows, { inject: [Prisma], useFactory: async (db) => db.item.findMany() });
di.addScoped(Rows, { inject: [Drizzle], useFactory: async (db) => db.select().from(items) });
