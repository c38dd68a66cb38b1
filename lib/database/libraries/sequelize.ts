import type { Key } from '../../index.js';
import type { Method } from '../guards.js';
import { readOnlyIf, type Use } from '../library.js';
import type { TransactionOptions } from '../options.js';
import { guardQuery, isHealthy, type PgQueries } from '../pg-connection.js';
import { providerOf, type TransactionProvider } from '../provider.js';
import type { StatementGate } from '../statement-gate.js';

interface Sequelize {
  getDialect(): string;
  transaction(options: object, use: Use<Transaction>): Promise<unknown>;
  query(sql: string, options: { transaction: Transaction }): Promise<unknown>;
}

interface Transaction {
  sequelize: Sequelize;
  connection: object;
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
    guard,
  });
}

function guard(transaction: Transaction, gate: StatementGate): Transaction {
  const { connection, sequelize } = transaction;
  const endByHand = async (): Promise<void> => gate.admit('rollback');
  const members: PropertyDescriptorMap = {
    // Sequelize sets it after it has rolled back at a MySQL deadlock.
    finished: {
      get: () => (gate.transaction.isOpen ? undefined : (transaction.finished ?? 'commit or rollback')),
      set() {},
    },
    commit: { value: endByHand },
    rollback: { value: endByHand },
  };
  // No hook shows a statement of one transaction, so it is seen only where we know the driver.
  if (sequelize.getDialect() === 'postgres') {
    const query = { value: guardQuery(connection as PgQueries, gate) };
    members.connection = { value: Object.create(connection, { query }) };
  }
  return Object.create(transaction, members) as Transaction;
}

function execute(transaction: Transaction, sql: string): Promise<unknown> {
  return transaction.sequelize.query(sql, { transaction });
}
