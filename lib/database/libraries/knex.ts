import type { Key } from '../../index.js';
import { readOnlyOnSqlite } from '../errors.js';
import type { Method } from '../guards.js';
import { guardClient, type KnexClient, seesCommitResult } from '../knex-client.js';
import type { Use } from '../library.js';
import type { TransactionOptions } from '../options.js';
import { providerOf, type TransactionProvider } from '../provider.js';

/** A Knex instance or one of its transactions. */
interface Knex {
  client: KnexClient & { dialect?: string; acquireConnection?: unknown };
  raw(sql: string): PromiseLike<unknown>;
  transaction(use: Use<Knex>, config?: object): PromiseLike<unknown>;
}

type TransactionOf<Db> = Db extends { transaction(use: (tx: infer Tx) => never): unknown } ? Tx : never;

/**
 * A transaction for each scope, on Knex.
 *
 * @example
 * const Tx = token<Knex.Transaction>('Tx');
 * di.addScoped(Tx, knexTransaction(Db));
 */
export function knexTransaction<Db extends { transaction: Method; raw: Method }>(
  db: Key<Db>,
  options: TransactionOptions = {},
): TransactionProvider<Db, TransactionOf<Db>> {
  return providerOf(db, options, {
    caller: 'knexTransaction',
    takes: ['a Knex instance', ({ client }) => client?.acquireConnection !== undefined],
    // With a callback, the promise follows `executionPromise`. That of `commit()` resolves even if the commit fails.
    begin(knex: Knex, use: Use<Knex>) {
      const { isolation, readOnly } = options;
      if (readOnly && knex.client.dialect === 'sqlite3') throw readOnlyOnSqlite();
      return knex.transaction(use, { isolationLevel: isolation, readOnly });
    },
    nest: (tx, use) => tx.transaction(use),
    execute: (tx, sql) => tx.raw(sql),
    canTrustCommit: (tx) => seesCommitResult(tx.client),
    guard(tx, gate) {
      guardClient(tx.client, gate);
      return tx;
    },
  });
}
