import pg from 'pg';
import { DependencyConfigurator, injected, token } from 'scopewire';
import { pgTransaction } from 'scopewire/database';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { openPool } from '../../docs/examples/shop/database/pool.js';
import { startPostgres, type Postgres } from '../../docs/examples/support/postgres.js';

let postgres: Postgres;
let admin: pg.Client;

beforeAll(async () => {
  postgres = await startPostgres();
  admin = new pg.Client(postgres.url);
  await admin.connect();
  await admin.query('create table notes (text text)');
});
afterAll(async () => {
  await admin.end();
  await postgres.stop();
});

type Transaction = Pick<pg.Pool, 'query'>;

describe("a transaction on the shop's pool", () => {
  async function application() {
    const Tx = token<Transaction>('Tx');
    const di = new DependencyConfigurator({ strict: true })
      .addSingleton(pg.Pool, { useGenerator: () => openPool({ databaseUrl: postgres.url } as never) })
      .addScoped(Tx, pgTransaction(pg.Pool));
    onTestFinished(() => di.close());
    const run = <R>(work: (tx: Transaction) => Promise<R>) => di.run(injected([Tx], work));
    return { run, pool: await di.resolve(pg.Pool) };
  }
  const pidOf = async (tx: Transaction) => (await tx.query('select pg_backend_pid() as pid')).rows[0]!.pid;
  const drop = (pid: number) => admin.query('select pg_terminate_backend($1, 10000)', [pid]);

  it('does not report a commit after a statement whose error was swallowed', async () => {
    const { run } = await application();
    await expect(run((tx) => tx.query('select 1 / 0').catch(() => {}))).rejects.toThrow('rolled back');
  });

  it('refuses a query once its connection is back in the pool', async () => {
    const { run } = await application();
    const committed = await run(async (tx) => tx);
    const rolledBack = await run((tx) => Promise.reject({ tx })).catch(({ tx }) => tx);
    await expect(committed.query('select 1')).rejects.toThrow('has ended');
    await expect(rolledBack.query('select 1')).rejects.toThrow('has ended');
  });

  it('survives the loss of an idle connection', async () => {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => logged.mockRestore());
    const { run } = await application();
    const pid = await run(pidOf);
    await drop(pid);
    await vi.waitFor(() => expect(logged).toHaveBeenCalled(), 10_000);
    expect(await run(pidOf)).not.toBe(pid);
  });

  it('fails only its own work when its connection is lost', async () => {
    const { run, pool } = await application();
    await expect(run(async (tx) => drop(await pidOf(tx)))).rejects.toThrow(/connection/i);
    expect(pool.totalCount).toBe(0);
    expect(await run(pidOf)).toBeGreaterThan(0);
  });

  it('leaves nothing for the next one to commit when its COMMIT was never sent', async () => {
    const { run, pool } = await application();
    const client = await pool.connect();
    const query = client.query.bind(client);
    client.release();
    const timedOut = run(async (tx) => {
      await tx.query(`insert into notes values ('lost')`);
      // What `query_timeout` does to a statement that is still waiting behind another.
      vi.spyOn(client, 'query')
        .mockImplementation(query)
        .mockRejectedValueOnce(new Error('Query read timeout'));
    });
    await expect(timedOut).rejects.toThrow('timeout');
    await run(pidOf);
    expect((await admin.query('select from notes')).rowCount).toBe(0);
  });
});
