import type { Key } from '../../index.js';
import { readOnlyOnSqlite } from '../errors.js';
import type { Method } from '../guards.js';
import { guardClient, type KnexClient, seesCommitResult } from '../knex-client.js';
import type { Use } from '../library.js';
import type { TransactionOptions } from '../options.js';
import { providerOf, type TransactionProvider } from '../provider.js';

interface EntityManager {
  fork(options?: { keepTransactionContext: boolean }): EntityManager;
  transactional(use: Use<EntityManager>, options?: object): Promise<unknown>;
  isInTransaction(): boolean;
  flush(): Promise<void>;
  getPlatform(): object;
  /** On SQL, MikroORM 6 gives a transaction of Knex's. */
  getTransactionContext(): { client?: Partial<KnexClient> } | undefined;
  /** MongoDB has none, and fails a commit by itself. */
  execute?(sql: string): Promise<unknown>;
}

/**
 * A transaction for each scope, on a `MikroORM`. The scope gets a forked `EntityManager`, which is flushed at the commit.
 *
 * @example
 * di.addScoped(EntityManager, mikroOrmTransaction(Orm));
 */
export function mikroOrmTransaction<Orm extends { em: { fork: Method } }>(
  orm: Key<Orm>,
  options: TransactionOptions = {},
): TransactionProvider<Orm, Orm['em']> {
  return providerOf(orm, options, {
    caller: 'mikroOrmTransaction',
    takes: ['a MikroORM', ({ em }) => em?.transactional !== undefined],
    begin({ em }: { em: EntityManager }, use: Use<EntityManager>) {
      const { isolation, readOnly } = options;
      if (readOnly && /sqlite|libsql/i.test(em.getPlatform().constructor.name)) throw readOnlyOnSqlite();
      return em.fork().transactional(ifBegun(use), { isolationLevel: isolation, readOnly });
    },
    // A step must see what the request has changed so far, and its rollback must not take that along.
    flush: (em) => em.flush(),
    async nest(em, use) {
      if (em.execute === undefined) throw new Error('This database has no SQL, so it has no savepoints.');
      // A fork in between keeps the two from sharing entities, whose changes no rollback would undo.
      return em.fork({ keepTransactionContext: true }).transactional(ifBegun(use));
    },
    execute: (em, sql) => em.execute!(sql),
    canTrustCommit: (em) => em.execute === undefined || seesCommitResult(knexClientOf(em)),
    guard(em, gate) {
      const client = knexClientOf(em);
      if (client !== undefined) guardClient(client, gate);
      return em;
    },
  });
}

function knexClientOf(em: EntityManager): KnexClient | undefined {
  const client = em.getTransactionContext()?.client;
  return client?.query && (client as KnexClient);
}

function ifBegun(use: Use<EntityManager>): Use<EntityManager> {
  return (em) =>
    em.isInTransaction()
      ? use(em)
      : Promise.reject(new Error('MikroORM began no transaction. Turn its disableTransactions option off.'));
}
