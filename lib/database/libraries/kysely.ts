import type { Key } from '../../index.js';
import { readOnlyOnSqlite } from '../errors.js';
import type { Method } from '../guards.js';
import type { Use } from '../library.js';
import type { Isolation, TransactionOptions } from '../options.js';
import { providerOf, type TransactionProvider } from '../provider.js';
import type { StatementGate } from '../statement-gate.js';

interface Kysely {
  transaction(): Builder;
  getExecutor(): {
    adapter: object;
    executeQuery(query: { sql: string }, ...rest: unknown[]): Promise<unknown>;
  };
  executeQuery(query: object): Promise<unknown>;
  withPlugin(plugin: {
    transformQuery(args: { node: QueryNode }): unknown;
    transformResult(args: { result: unknown }): unknown;
  }): Kysely;
}

interface QueryNode {
  kind: string;
  /** Only in raw SQL. */
  sqlFragments?: string[];
}

interface Builder {
  setIsolationLevel(isolation: Isolation): Builder;
  setAccessMode(mode: 'read only'): Builder;
  execute(use: Use<Kysely>): Promise<unknown>;
}

type TransactionOf<Db> = Db extends { transaction(): { execute(use: (tx: infer Tx) => never): unknown } }
  ? Tx
  : never;

/**
 * A transaction for each scope, on a `Kysely`.
 *
 * @example
 * const Tx = token<Transaction<Tables>>('Tx');
 * di.addScoped(Tx, kyselyTransaction(Db));
 */
export function kyselyTransaction<Db extends { transaction: Method; selectFrom: Method }>(
  db: Key<Db>,
  options: TransactionOptions = {},
): TransactionProvider<Db, TransactionOf<Db>> {
  return providerOf(db, options, {
    caller: 'kyselyTransaction',
    takes: ['a Kysely', (kysely) => 'withPlugin' in kysely],
    begin(kysely: Kysely, use: Use<Kysely>) {
      const { isolation, readOnly } = options;
      if (readOnly && /sqlite/i.test(kysely.getExecutor().adapter.constructor.name)) throw readOnlyOnSqlite();
      let builder = kysely.transaction();
      if (isolation !== undefined) builder = builder.setIsolationLevel(isolation);
      if (readOnly) builder = builder.setAccessMode('read only');
      return builder.execute(use);
    },
    execute: (tx, sql) =>
      tx.executeQuery({
        sql,
        parameters: [],
        query: { kind: 'RawNode', sqlFragments: [sql], parameters: [] },
        queryId: { queryId: 'scopewire' },
      }),
    guard,
  });
}

function guard(tx: Kysely, gate: StatementGate): Kysely {
  // What is derived from it, as by `withSchema`, keeps a plugin.
  const guarded = tx.withPlugin({
    transformQuery({ node }) {
      gate.admit(node.kind === 'SelectQueryNode' ? 'select' : node.sqlFragments?.join('?'));
      return node;
    },
    transformResult: ({ result }) => result,
  });
  // But a plugin sees no error, and no query that was compiled beforehand.
  const executor = guarded.getExecutor();
  const executeQuery = executor.executeQuery.bind(executor);
  executor.executeQuery = (query, ...rest) => gate.run(query.sql, () => executeQuery(query, ...rest));
  return guarded;
}
