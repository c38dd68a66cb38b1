import type { Key } from '../../index.js';
import type { Cursor } from '../cursors.js';
import type { Method } from '../guards.js';
import { readOnlyIf, type Use } from '../library.js';
import type { TransactionOptions } from '../options.js';
import { isHealthy } from '../pg-connection.js';
import { providerOf, type TransactionProvider } from '../provider.js';
import { inTurnOn } from '../turns.js';

interface DataSource {
  /** On SQLite, the driver keeps one query runner for all. */
  driver: { queryRunner?: object };
  createQueryRunner(): object;
  createEntityManager(runner: QueryRunner): EntityManager;
  transaction(
    ...args: [isolation: string, use: Use<EntityManager>] | [use: Use<EntityManager>]
  ): Promise<unknown>;
}

interface EntityManager {
  /** Called `connection` before TypeORM 1. */
  dataSource?: DataSource;
  connection: DataSource;
  queryRunner: QueryRunner;
  query(sql: string): Promise<unknown>;
}

interface QueryRunner {
  databaseConnection?: unknown;
  data: unknown;
  query(sql: string, ...rest: unknown[]): Promise<unknown>;
  stream(sql: string, ...rest: unknown[]): Promise<Cursor>;
}

/**
 * A transaction for each scope, on a TypeORM `DataSource`. The scope gets an `EntityManager`.
 *
 * @example
 * di.addScoped(EntityManager, typeormTransaction(DataSource));
 */
export function typeormTransaction<Db extends { manager: unknown; createQueryRunner: Method }>(
  dataSource: Key<Db>,
  options: TransactionOptions = {},
): TransactionProvider<Db, Db['manager']> {
  return providerOf(dataSource, options, {
    caller: 'typeormTransaction',
    takes: ['a DataSource', (source) => 'createQueryRunner' in source],
    begin(source: DataSource, use: Use<EntityManager>) {
      const { isolation, readOnly } = options;
      const callback = readOnlyIf(readOnly, execute, use);
      const run = (): Promise<unknown> =>
        isolation ? source.transaction(isolation.toUpperCase(), callback) : source.transaction(callback);
      // A query runner takes no connection until it is used.
      return source.createQueryRunner() === source.driver.queryRunner ? inTurnOn(source, run) : run();
    },
    execute,
    canTrustCommit: ({ queryRunner }) => isHealthy(queryRunner.databaseConnection),
    guard(manager, gate) {
      const { queryRunner } = manager;
      const guarded: QueryRunner = Object.create(queryRunner, {
        // `save` sets it on this runner, and subscribers read it from the original.
        data: {
          get: () => queryRunner.data,
          set(data: unknown) {
            queryRunner.data = data;
          },
        },
      });
      guarded.query = (sql, ...rest) => gate.run(sql, () => queryRunner.query(sql, ...rest));
      guarded.stream = (sql, ...rest) =>
        gate.run(sql, async () => gate.track(await queryRunner.stream(sql, ...rest)));
      return (manager.dataSource ?? manager.connection).createEntityManager(guarded);
    },
  });
}

function execute(manager: EntityManager, sql: string): Promise<unknown> {
  return manager.query(sql);
}
