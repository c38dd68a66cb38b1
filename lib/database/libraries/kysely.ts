import type { Key } from '../../index.js';
import { readOnlyOnSqlite } from '../errors.js';
import type { Method } from '../guards.js';
import type { Use } from '../library.js';
import type { Isolation, TransactionOptions } from '../options.js';
import { providerOf, type TransactionProvider } from '../provider.js';
import type { StatementGate } from '../statement-gate.js';

interface Kysely {
  transaction(): Builder;
  getExecutor(): Executor;
  executeQuery(query: object): Promise<unknown>;
  withPlugin(plugin: {
    transformQuery(args: { node: unknown }): unknown;
    transformResult(args: { result: unknown }): unknown;
  }): Kysely;
}

const DERIVES_AN_EXECUTOR = ['withPlugin', 'withPlugins', 'withPluginAtFront', 'withoutPlugins'] as const;

interface Executor extends Record<(typeof DERIVES_AN_EXECUTOR)[number], (plugin?: unknown) => Executor> {
  adapter: object;
  executeQuery(query: { sql: string }, ...rest: unknown[]): Promise<unknown>;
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
  // The plugin refuses a late stream, and gives this transaction an executor of its own.
  const guarded = tx.withPlugin({
    transformQuery({ node }) {
      gate.admit('select');
      return node;
    },
    transformResult: ({ result }) => result,
  });
  guardExecutor(guarded.getExecutor(), gate);
  return guarded;
}

/** Guards an executor, and each one that is derived from it, as by `withSchema`. */
function guardExecutor(executor: Executor, gate: StatementGate): Executor {
  const executeQuery = executor.executeQuery.bind(executor);
  executor.executeQuery = (query, ...rest) => gate.run(query.sql, () => executeQuery(query, ...rest));
  for (const name of DERIVES_AN_EXECUTOR) {
    const derive = executor[name];
    executor[name] = (plugin) => guardExecutor(derive.call(executor, plugin), gate);
  }
  return executor;
}
