import type { Key } from '../../index.js';
import type { Method } from '../guards.js';
import { readOnlyIf, type Use } from '../library.js';
import type { TransactionOptions } from '../options.js';
import { isHealthy } from '../pg-connection.js';
import { providerOf, type TransactionProvider } from '../provider.js';

interface Sequelize {
  transaction(options: object, use: Use<Transaction>): Promise<unknown>;
  query(sql: string, options: { transaction: Transaction }): Promise<unknown>;
}

interface Transaction {
  sequelize: Sequelize;
  connection?: unknown;
  /** Once this is set, Sequelize refuses statements. */
  finished?: string;
}

type TransactionOf<Db> = Db extends { transaction(): PromiseLike<infer Tx> } ? Tx : never;

/**
 * A transaction for each scope, on a `Sequelize`. The scope gets a `Transaction`, to pass to each query.
 *
 * @example
 * di.addScoped(Transaction, sequelizeTransaction(Sequelize));
 */
export function sequelizeTransaction<Db extends { transaction: Method; getQueryInterface: Method }>(
  sequelize: Key<Db>,
  options: TransactionOptions = {},
): TransactionProvider<Db, TransactionOf<Db>> {
  return providerOf(sequelize, options, {
    caller: 'sequelizeTransaction',
    takes: ['a Sequelize', (db) => 'getQueryInterface' in db],
    begin(db: Sequelize, use: Use<Transaction>) {
      const { isolation, readOnly } = options;
      // Its own `readOnly` only picks a replica. An isolation level of `undefined` would hide the configured one.
      const settings = { readOnly, ...(isolation && { isolationLevel: isolation.toUpperCase() }) };
      return db.transaction(settings, readOnlyIf(readOnly, execute, use));
    },
    // Its own savepoints will not do: two at different depths get one name, and a rollback then goes to the wrong one.
    execute,
    canTrustCommit: ({ connection }) => isHealthy(connection),
    guard(transaction, isOpen, isSavepoint) {
      const finished = { get: () => (isOpen() ? transaction.finished : 'commit or rollback') };
      return isSavepoint ? (Object.create(transaction, { finished }) as Transaction) : transaction;
    },
  });
}

function execute(transaction: Transaction, sql: string): Promise<unknown> {
  return transaction.sequelize.query(sql, { transaction });
}
