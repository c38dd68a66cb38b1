// An open cursor holds its connection, so a commit or a rollback must not wait behind one.
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import knex from 'knex';
import pg from 'pg';
import Cursor from 'pg-cursor';
import QueryStream from 'pg-query-stream';
import { knexTransaction, pgTransaction, typeormTransaction } from 'scopewire/database';
import { DataSource } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { failure, useItems } from './support/application.js';
import { Db, runnerOn, Tx } from './support/runner.js';

const { url, saved } = useItems();
const ROWS = 'select generate_series(1, 5000)';
const INSERT = "insert into items (name) values ('a')";

const onPg = async () =>
  runnerOn(new pg.Pool({ connectionString: url, max: 1 }), pgTransaction(Db), (pool) => pool.end());
const onKnex = async () =>
  runnerOn(knex({ client: 'pg', connection: url, pool: { min: 0, max: 1 } }), knexTransaction(Db), (db) =>
    db.destroy(),
  );
const onTypeorm = async () =>
  runnerOn(
    await new DataSource({ type: 'postgres', url, poolSize: 1 }).initialize(),
    typeormTransaction(Db),
    (db) => db.destroy(),
  );

async function begun(rows: Readable) {
  await once(rows, 'readable');
  return { finish: () => rows.toArray(), close: () => rows.destroy() };
}

describe.each([
  {
    name: 'pg-cursor',
    connect: onPg,
    open: async (tx) => {
      const cursor = tx.query(new Cursor(ROWS));
      await cursor.read(1);
      return { finish: () => cursor.read(10_000), close: () => cursor.close() };
    },
  },
  { name: 'pg-query-stream', connect: onPg, open: (tx) => begun(tx.query(new QueryStream(ROWS))) },
  { name: 'Knex', connect: onKnex, open: (tx) => begun(tx.raw(ROWS).stream()) },
  { name: 'TypeORM', connect: onTypeorm, open: async (tx) => begun(await tx.queryRunner.stream(ROWS)) },
])('$name', ({ connect, open }) => {
  const insert = (tx) => (tx.raw ? tx.raw(INSERT) : tx.query(INSERT));

  it('is closed by a rollback, and the connection serves the next request', async () => {
    const run = await connect();
    await expect(run((tx) => open(tx).then(() => Promise.reject(failure)))).rejects.toBe(failure);
    await run(insert);
    expect(await saved()).toEqual(['a']);
  });

  it("is closed by a step's rollback, and the request goes on", async () => {
    const run = await connect();
    await run(async (tx, scope) => {
      const step = scope.scope();
      await open(await step.resolve(Tx));
      await step.close();
      await insert(tx);
    });
    expect(await saved()).toEqual(['a']);
  });

  it('fails a commit that finds it open', async () => {
    const run = await connect();
    await expect(run((tx) => insert(tx).then(() => open(tx)))).rejects.toThrow('still open at the commit');
    expect(await saved()).toEqual([]);
    await run(insert);
  });

  it.each(['finish', 'close'])('lets the commit through after its %s', async (end) => {
    const run = await connect();
    await run(async (tx) => {
      await insert(tx);
      await (await open(tx))[end]();
    });
    expect(await saved()).toEqual(['a']);
  });
});

it.each([Cursor, QueryStream])('a rollback closes one that still waits for its turn (%#)', async (Kind) => {
  const run = await onPg();
  const work = run(async (tx) => {
    void tx.query('select pg_sleep(0.05)');
    tx.query(new Kind(ROWS));
    throw failure;
  });
  await expect(work).rejects.toBe(failure);
  await run((tx) => tx.query(INSERT));
  expect(await saved()).toEqual(['a']);
});
