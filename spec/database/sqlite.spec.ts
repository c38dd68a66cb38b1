// Nothing in the general part is PostgreSQL's alone. Both drivers come whole from the npm registry.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { drizzle } from 'drizzle-orm/libsql';
import { drizzle as drizzleOnSqlJs } from 'drizzle-orm/sql-js';
import { sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { Kysely, SqliteDialect } from 'kysely';
import Database from 'libsql';
import { DependencyConfigurator, type Scope, token } from 'scopewire';
import { drizzleTransaction, kyselyTransaction, transaction, typeormTransaction } from 'scopewire/database';
import initSqlJs from 'sql.js';
import { DataSource } from 'typeorm';
import { describe, expect, it, onTestFinished } from 'vitest';
import { failure, inScope } from './support/application.js';

const SCHEMA = 'create table items (name text primary key)';
const items = sqliteTable('items', { name: text().primaryKey() });
const [Db, Tx] = [token<never>('Db'), token<never>('Tx')];

function newFile() {
  const folder = mkdtempSync(join(tmpdir(), 'scopewire-sqlite-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'db');
  new Database(file).exec(SCHEMA);
  return file;
}

const libraries = [
  {
    name: 'Drizzle on libSQL',
    provider: drizzleTransaction,
    connect: () => drizzle(`file:${newFile()}`),
    insert: async (tx, name) => tx.insert(items).values({ name }),
    rows: (db) => db.select().from(items),
  },
  {
    name: 'Kysely',
    provider: kyselyTransaction,
    connect: () => new Kysely({ dialect: new SqliteDialect({ database: new Database(newFile()) as never }) }),
    insert: (tx, name) => tx.insertInto('items').values({ name }).execute(),
    rows: (db) => db.selectFrom('items').selectAll().execute(),
  },
  {
    name: 'TypeORM on sql.js',
    provider: typeormTransaction,
    connect: async () => {
      const source = await new DataSource({ type: 'sqljs' }).initialize();
      return source.query(SCHEMA).then(() => source);
    },
    insert: (tx, name) => tx.query('insert into items values (?)', [name]),
    rows: (db) => db.query('select * from items'),
  },
];

function setUpOn({ provider, connect, insert, rows }: (typeof libraries)[number], options = {}) {
  const di = new DependencyConfigurator({ strict: true })
    .addSingleton(Db, { useFactory: connect as never })
    .addScoped(Tx, provider(Db, options) as never);
  onTestFinished(() => di.close());
  const write = (name: string, rest = (_scope: Scope): unknown => {}) =>
    inScope(async (scope) => {
      const tx = await scope.resolve(Tx);
      await insert(tx, name);
      await rest(scope);
      return [tx];
    });
  const saved = async () => (await rows(await di.resolve(Db))).map(({ name }) => name).sort();
  return { di, write, saved };
}
const fail = () => Promise.reject(failure);

describe.each(libraries)('$name', (library) => {
  const setUp = (options = {}) => setUpOn(library, options);

  it('commits a success, rolls back a failure, and then refuses statements', async () => {
    const { di, write, saved } = setUp();
    const [late] = await di.run(write('a'));
    await expect(di.run(write('b', fail))).rejects.toBe(failure);
    await expect(library.insert(late, 'late')).rejects.toThrow('has ended');
    expect(await saved()).toEqual(['a']);
  });

  it('gives a step a savepoint', async () => {
    const { di, write, saved } = setUp();
    await di.run(
      write('a', (scope) => Promise.allSettled([scope.run(write('b', fail)), scope.run(write('c'))])),
    );
    expect(await saved()).toEqual(['a', 'c']);
  });

  it('refuses readOnly, which it would otherwise ignore', async () => {
    const { di, write, saved } = setUp({ readOnly: true });
    await expect(di.run(write('a'))).rejects.toThrow(/no read-only transactions|syntax error/);
    expect(await saved()).toEqual([]);
  });
});

// libSQL has a connection for each transaction, and tells a second writer that the file is locked.
it.each(libraries.slice(1))('$name keeps requests apart on its one connection', async (library) => {
  const { di, write, saved } = setUpOn(library);
  await Promise.allSettled([di.run(write('a', () => sleep(20).then(fail))), di.run(write('b'))]);
  expect(await saved()).toEqual(['b']);
});

it.each([
  ['drizzleTransaction', drizzleTransaction(Db)],
  [
    'transaction',
    transaction(Db, (db: ReturnType<typeof drizzleOnSqlJs>, use) => db.transaction(use) as never),
  ],
])('%s refuses a synchronous driver, which would commit before the work', async (_, provider) => {
  const db = drizzleOnSqlJs(new (await initSqlJs()).Database());
  const di = new DependencyConfigurator()
    .addSingleton(Db, { useValue: db as never })
    .addScoped(Tx, provider as never);
  await expect(di.run(inScope((scope) => scope.resolve(Tx)))).rejects.toThrow('synchronous drivers');
});
