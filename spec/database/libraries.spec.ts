// What is particular to one library.
import { setTimeout as sleep } from 'node:timers/promises';
import { EntityManager, MikroORM } from '@mikro-orm/postgresql';
import { PrismaPg } from '@prisma/adapter-pg';
import { drizzle } from 'drizzle-orm/node-postgres';
import knex from 'knex';
import { Kysely, PostgresDialect } from 'kysely';
import pg from 'pg';
import postgres from 'postgres';
import { DependencyConfigurator, injected, Scope } from 'scopewire';
import {
  drizzleTransaction,
  knexTransaction,
  kyselyTransaction,
  mikroOrmTransaction,
  pgTransaction,
  prismaTransaction,
  sequelizeTransaction,
  transaction,
  typeormTransaction,
} from 'scopewire/database';
import { Sequelize } from 'sequelize';
import { DataSource, EntitySchema } from 'typeorm';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { gate } from '../support/core.js';
import { PrismaClient } from './prisma/generated/client.js';
import { containerOn, failure, useItems } from './support/application.js';
import { items, libraries, MikroItem } from './support/libraries.js';
import { Db, runnerOn, Tx } from './support/runner.js';

const { url, saved, query } = useItems();

const newPool = () => new pg.Pool({ connectionString: url, max: 1 });
const newPrisma = () => new PrismaClient({ adapter: new PrismaPg({ connectionString: url }) });

describe('pg', () => {
  it('refuses a late query through its callback, and a late cursor at once', async () => {
    const [tx] = (await runnerOn(newPool(), pgTransaction(Db), (pool) => pool.end())((own) => own)) as [
      pg.Pool,
    ];
    expect(await new Promise((resolve) => tx.query('select 1', resolve))).toMatchObject({
      message: expect.stringContaining('has ended'),
    });
    expect(() => tx.query(new pg.Query('select 1'))).toThrow('has ended');
  });

  it('says what it takes, if it is given a client', async () => {
    await expect(runnerOn(new pg.Client(url), pgTransaction(Db), () => {})(() => {})).rejects.toThrow(
      'pgTransaction takes the key of a Pool, which Db is not.',
    );
  });
});

describe('Drizzle', () => {
  const onPool = (pool = newPool()) =>
    runnerOn(drizzle(pool, { schema: { items } }), drizzleTransaction(Db), () => pool.end());

  it('refuses a query that was built or prepared in time, and is run late', async () => {
    const [late] = (await onPool()((tx) => [
      tx.select().from(items),
      tx.query.items.findMany(),
      tx.execute('select 1'),
      tx.$count(items),
    ])) as [PromiseLike<unknown>[]];
    const [prepared] = (await onPool()((tx) => tx.select().from(items).prepare('all'))) as [
      { execute(): Promise<unknown> },
    ];
    await expect(prepared.execute()).rejects.toThrow('has ended');
    for (const each of late) await expect(Promise.resolve(each)).rejects.toThrow('has ended');
  });

  it('nests transactions of its own, which send nothing once the scope has ended', async () => {
    const run = onPool();
    const slow = gate();
    let outlasting!: Promise<unknown>;
    await run(async (tx) => {
      await tx.transaction((inner) => inner.insert(items).values({ name: 'a' }));
      await tx
        .transaction((inner) =>
          inner
            .insert(items)
            .values({ name: 'b' })
            .then(() => inner.rollback()),
        )
        .catch(() => {});
      await new Promise((begun) => (outlasting = tx.transaction(() => (begun(0), slow.passed))));
    });
    await run(async (tx) => {
      slow.open();
      await expect(outlasting).rejects.toThrow('has ended');
      await tx.insert(items).values({ name: 'c' });
    });
    expect(await saved()).toEqual(['a', 'c']);
  });

  it('does not keep a connection whose begin failed', async () => {
    const pool = newPool();
    pool.once('connect', (client) => vi.spyOn(client, 'query').mockRejectedValueOnce(failure));
    const run = onPool(pool);
    await expect(run(() => {})).rejects.toThrow('begin');
    await run((tx) => tx.insert(items).values({ name: 'a' }));
    expect(await saved()).toEqual(['a']);
  });

  it('takes turns on a single client', async () => {
    const client = new pg.Client(url);
    await client.connect();
    const run = runnerOn(drizzle(client), drizzleTransaction(Db), () => client.end());
    await Promise.allSettled([
      run((tx) =>
        tx
          .insert(items)
          .values({ name: 'a' })
          .then(() => sleep(20))
          .then(() => Promise.reject(failure)),
      ),
      run((tx) => tx.insert(items).values({ name: 'b' })),
    ]);
    expect(await saved()).toEqual(['b']);
  });
});

describe.each(['commit', 'rollback'])("the library's own %s() fails, and saves nothing", (end) => {
  it.each([
    {
      name: 'Knex',
      runner: () =>
        runnerOn(
          knex({ client: 'pg', connection: url, pool: { min: 0, max: 1 } }),
          knexTransaction(Db),
          (db) => db.destroy(),
        ),
      insert: (tx, name) => tx('items').insert({ name }),
    },
    {
      name: 'MikroORM',
      runner: async () =>
        runnerOn(
          await MikroORM.init({ clientUrl: url, entities: [MikroItem], pool: { min: 0, max: 1 } }),
          mikroOrmTransaction(Db),
          (orm) => orm.close(),
        ),
      insert: (em, name) => em.insert(MikroItem, { name }),
    },
    {
      name: 'Sequelize',
      runner: () =>
        runnerOn(new Sequelize(url, { logging: false, pool: { max: 1 } }), sequelizeTransaction(Db), (db) =>
          db.close(),
        ),
      insert: (transaction, name) =>
        transaction.sequelize.query(`insert into items values ('${name}')`, { transaction }),
    },
  ])('on $name', async ({ runner, insert }) => {
    const run = await runner();
    const endsByHand = (name: string) => async (tx) => {
      await insert(tx, name);
      await tx[end]().catch(() => {});
    };
    await expect(run(endsByHand('request'))).rejects.toMatchObject({
      cause: { message: expect.stringContaining('begun and ended by its scope') },
    });
    await run(async (tx, scope) => {
      await expect(scope.run(injected([Tx], endsByHand('step')))).rejects.toThrow('Nothing was saved');
      await insert(tx, 'next');
    });
    expect(await saved()).toEqual(['next']);
  });
});

it("a step inside a nested transaction of Knex's, which Knex makes it wait for, fails and does not hang", async () => {
  const db = knex({ client: 'pg', connection: url, pool: { min: 0, max: 1 } });
  const run = runnerOn(db, knexTransaction(Db), () => db.destroy());
  const work = run((tx, scope) => tx.transaction(() => scope.run(injected([Tx], () => {}))));
  await expect(work).rejects.toThrow('to make its savepoint');
  await run((tx) => tx('items').insert({ name: 'next' }));
  expect(await saved()).toEqual(['next']);
});

it("Kysely's derived instances and compiled queries pass the same checks", async () => {
  const db = new Kysely({ dialect: new PostgresDialect({ pool: newPool() }) });
  const run = runnerOn(db, kyselyTransaction(Db), () => db.destroy());
  const insert = (tx) => tx.withSchema('public').insertInto('items').values({ name: 'a' });
  await run(async (tx, scope) => {
    const late = await scope.run(injected([Tx], (own) => own));
    await expect(late.withoutPlugins().executeQuery(insert(tx).compile())).rejects.toThrow('has ended');
    await insert(tx).execute();
  });
  expect(await saved()).toEqual(['a']);
});

it("Prisma's extensions run in the transaction", async () => {
  const prisma = newPrisma();
  const add = function (this: PrismaClient['item'], name: string) {
    return this.create({ data: { name } });
  };
  const run = runnerOn(prisma.$extends({ model: { item: { add } } }), prismaTransaction(Db), () =>
    prisma.$disconnect(),
  );
  await run((tx) => tx.item.add('a'));
  await expect(run((tx) => tx.item.add('b').then(() => Promise.reject(failure)))).rejects.toBe(failure);
  expect(await saved()).toEqual(['a']);
});

it("a transaction ends at MySQL's deadlock error, after which each statement would be saved by itself", async () => {
  const pool = newPool();
  let client!: pg.PoolClient;
  pool.once('connect', (connected) => (client = connected));
  const run = runnerOn(drizzle(pool), drizzleTransaction(Db), () => pool.end());
  const deadlocks = injected([Tx], async (tx) => {
    vi.spyOn(client, 'query').mockRejectedValueOnce(Object.assign(new Error('Deadlock'), { errno: 1213 }));
    await tx.insert(items).values({ name: 'a' });
  });
  const work = run(async (tx, scope) => {
    await scope.run(deadlocks).catch(() => {});
    await tx.insert(items).values({ name: 'b' });
  });
  await expect(work).rejects.toThrow('has ended early');
  expect(await saved()).toEqual([]);
});

it("a transaction ends at MySQL's deadlock error in a nested transaction of Knex's own", async () => {
  const db = knex({ client: 'pg', connection: url });
  const work = runnerOn(db, knexTransaction(Db), () => db.destroy())(async (tx) => {
    await tx('items').insert({ name: 'a' });
    const nested = tx.transaction(async (inner) => {
      const connection = await inner.client.acquireConnection();
      const deadlock = Object.assign(new Error('Deadlock'), { errno: 1213 });
      vi.spyOn(connection, 'query').mockImplementationOnce((_, done: Function) => done(deadlock));
      await inner('items').insert({ name: 'b' });
    });
    await nested.catch(() => {});
  });
  await expect(work).rejects.toMatchObject({ cause: { errno: 1213 } });
  expect(await saved()).toEqual([]);
});

it('a step that takes its turn while the commit waits for the last one fails that commit', async () => {
  const pool = newPool();
  let client!: pg.PoolClient;
  pool.once('connect', (connected) => (client = connected));
  const work = runnerOn(pool, pgTransaction(Db), () => pool.end())(async (_, scope) => {
    const [first, second] = [scope.scope(), scope.scope()];
    await first.resolve(Tx);
    const [sent, answer] = [gate(), gate()];
    const send = client.query.bind(client);
    vi.spyOn(client, 'query').mockImplementationOnce(
      (text) => (sent.open(), answer.passed.then(() => send(text))),
    );
    const releasing = first.commit();
    await sent.passed;
    const committing = scope.commit();
    const late = second.resolve(Tx).then((tx) => tx.query("insert into items (name) values ('late')"));
    await sleep(5);
    answer.open();
    await Promise.allSettled([releasing, committing, late]);
    await committing;
  });
  await expect(work).rejects.toThrow('a step still had its savepoint open');
  expect(await saved()).toEqual([]);
});

it("TypeORM's subscribers get the data of a save", async () => {
  const columns = { name: { type: String, primary: true } };
  const Item = new EntitySchema<{ name: string }>({ name: 'Item', tableName: 'items', columns });
  const source = await new DataSource({ type: 'postgres', url, entities: [Item] }).initialize();
  const seen: unknown[] = [];
  source.subscribers.push({ beforeInsert: ({ queryRunner }) => void seen.push(queryRunner.data) });
  await runnerOn(source, typeormTransaction(Db), () => source.destroy())((manager) =>
    manager.save(Item, { name: 'a' }, { data: { by: 'Ada' } }),
  );
  expect(seen).toEqual([{ by: 'Ada' }]);
});

it("Prisma's queries stay lazy, run once, and nest in a transaction of its own", async () => {
  await runnerOn(newPrisma(), prismaTransaction(Db), (db) => db.$disconnect())(async (tx) => {
    const create = (name: string) => tx.item.create({ data: { name } });
    create('never awaited');
    const once = create('a');
    await Promise.all([once, once.catch(() => {}), once.finally(() => {})]);
    await tx.$transaction([create('b')]);
    await tx.$transaction((inner) => inner.item.create({ data: { name: 'c' } }));
    expect(await tx.$queryRaw`select name from items where name = ${'a'}`).toEqual([{ name: 'a' }]);
  });
  expect(await saved()).toEqual(['a', 'b', 'c']);
});

it("Sequelize's own nesting and afterCommit work", async () => {
  const sequelize = new Sequelize(url, { logging: false, pool: { max: 1 } });
  const Item = sequelize.define('item', { name: { type: 'text', primaryKey: true } }, { timestamps: false });
  const committed = vi.fn();
  await runnerOn(sequelize, sequelizeTransaction(Db), (db) => db.close())(async (transaction) => {
    transaction.afterCommit(committed);
    await Item.findOrCreate({ where: { name: 'a' }, transaction });
    const inner = sequelize.transaction({ transaction }, async (own) => {
      await Item.create({ name: 'b' }, { transaction: own });
      throw failure;
    });
    await expect(inner).rejects.toBe(failure);
  });
  expect([await saved(), committed.mock.calls.length]).toEqual([['a'], 1]);
});

it('Prisma fails a request that outlasts a timeout that was asked for', async () => {
  const run = runnerOn(newPrisma(), prismaTransaction(Db, { timeout: 500 }), (db) => db.$disconnect());
  await expect(run((tx) => tx.item.create({ data: { name: 'a' } }).then(() => sleep(700)))).rejects.toThrow(
    'Nothing was saved',
  );
  expect(await saved()).toEqual([]);
});

describe('MikroORM', () => {
  const setUp = () =>
    containerOn(
      libraries.find(({ name }) => name === 'MikroORM')!,
      url,
    ).di;
  const withEm = (work: (em: EntityManager, scope: Scope) => unknown) =>
    injected([EntityManager, Scope], work);

  it('flushes at the commit, which fails if that does', async () => {
    const di = setUp();
    const create = withEm((em) => em.create(MikroItem, { name: 'a' }));
    await di.run(create);
    await expect(di.run(create)).rejects.toThrow('duplicate key');
    expect(await saved()).toEqual(['a']);
  });

  it('keeps the entities of a step and of its request apart', async () => {
    const resize = (name: string, size: number, fails = false) =>
      withEm(async (em) => {
        (await em.findOneOrFail(MikroItem, name)).size = size;
        if (fails) throw failure;
      });
    await setUp().run(
      withEm(async (em, scope) => {
        for (const name of ['a', 'b']) em.create(MikroItem, { name, size: 1 });
        await expect(scope.run(resize('a', 2, true))).rejects.toBe(failure);
        await scope.run(resize('b', 3));
      }),
    );
    expect(await query('select * from items order by name')).toEqual([
      { name: 'a', size: 1 },
      { name: 'b', size: 3 },
    ]);
  });
});

it('postgres.js works as the manual wires it', async () => {
  const provider = transaction<postgres.Sql, postgres.TransactionSql>(Db, (sql, use) => sql.begin(use), {
    savepoint: (tx, use) => tx.savepoint(use),
  });
  const run = runnerOn(postgres(url, { max: 1 }), provider, (sql) => sql.end());
  const insert = injected([Tx], async (tx, name: string) => await tx`insert into items values (${name})`);
  await run((_, scope) => Promise.allSettled(['a', 'a', 'b'].map((name) => scope.run(insert, name))));
  await expect(run((tx) => tx`select 1/0`.catch(() => {}))).rejects.toThrow('division by zero');
  expect(await saved()).toEqual(['a', 'b']);
});

describe.each([
  [
    'Knex',
    () => knex({ client: 'pg', connection: url }),
    (db) => db('items').select('name'),
    (db) => db.destroy(),
  ],
  ['Prisma', newPrisma, (db) => db.item.findMany({ select: { name: true } }), (db) => db.$disconnect()],
  [
    'Drizzle',
    () => drizzle(url),
    (db) => db.select({ name: items.name }).from(items),
    (db) => db.$client.end(),
  ],
])('a query of %s that a factory returns', (_, connect, select, dispose) => {
  it('warns unless the factory is async', async () => {
    const warnings: string[] = [];
    const di = new DependencyConfigurator({
      onWarning: ({ code, path }) => warnings.push(`${code} ${path.join()}`),
    })
      .addSingleton('db', { useFactory: connect, dispose })
      .addScoped('query', { inject: ['db'], useFactory: (db) => select(db) })
      .addScoped('rows', { inject: ['db'], useFactory: async (db) => select(db) });
    onTestFinished(() => di.close());
    await query("insert into items values ('a')");
    const isRows = injected(['query', 'rows'], (unawaited, rows) => [Array.isArray(unawaited), rows]);
    expect(await di.run(isRows)).toEqual([false, [{ name: 'a' }]]);
    expect(warnings).toEqual(['UNAWAITED_THENABLE query']);
  });
});
