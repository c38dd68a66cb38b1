import { Pool } from 'pg';
import { Dependency, DependencyConfigurator } from 'scopewire';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { beginTransaction, Transaction } from '../../docs/examples/shop/database/transaction.js';
import { startPostgres, type Postgres } from '../../docs/examples/support/postgres.js';

let postgres: Postgres;
const di = new DependencyConfigurator()
  .addSingleton(Pool, {
    useFactory: () => new Pool({ connectionString: postgres.url }),
    dispose: (pool) => pool.end(),
  })
  .addScoped(Transaction, { inject: [Pool], useGenerator: beginTransaction, commit: (tx) => tx.commit() });

beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => di.close().finally(() => postgres.stop()));

it('does not report a commit after a statement whose error was swallowed', async () => {
  const run = di.run(async (tx = Dependency(Transaction)) => {
    await tx.query('select 1 / 0').catch(() => {});
  });
  await expect(run).rejects.toThrow('rolled back');
});

it('refuses a query once its connection is back in the pool', async () => {
  const kept = await di.run(async (tx = Dependency(Transaction)) => tx);
  await expect(kept.query('select 1')).rejects.toThrow('has ended');
});
