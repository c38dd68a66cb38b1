import type { Key } from '../../index.js';
import { callbackNotAwaited, readOnlyOnSqlite } from '../errors.js';
import { copyWith, type Method } from '../guards.js';
import type { Use } from '../library.js';
import type { TransactionOptions } from '../options.js';
import { isPgPool, withConnection } from '../pg-connection.js';
import { providerOf, type TransactionProvider } from '../provider.js';
import type { StatementGate } from '../statement-gate.js';
import { inTurnOn } from '../turns.js';

/**
 * The type of a Drizzle database's transactions.
 *
 * @example
 * const Tx = token<DrizzleTransaction<NodePgDatabase<typeof schema>>>('Tx');
 */
export type DrizzleTransaction<Db> = Db extends { transaction(use: (tx: infer Tx) => never): unknown }
  ? Tx
  : never;

/** Every query builder of a database or transaction runs its statements through this. */
interface Session {
  client?: { query?: unknown; end?: unknown; getConnection?: unknown; savepoint?: unknown };
  prepareQuery(query: { sql: string }, ...rest: unknown[]): Record<string, Method | undefined>;
  all: Method;
  transaction(use: Use<Database>, config?: object): Promise<unknown>;
}

/** A database or a transaction. */
interface Database {
  session: Session;
  /** For each table, a builder of relational queries. */
  query: Record<string, { session: Session }>;
  /** Only on SQLite, where `run` takes the place of `execute`. */
  resultKind?: 'sync' | 'async';
  run?(sql: string): PromiseLike<unknown>;
  execute(sql: string): PromiseLike<unknown>;
  transaction(use: Use<Database>, config?: object): Promise<unknown>;
}

const RUNS_A_PREPARED_QUERY = ['execute', 'run', 'all', 'get', 'values'];

/**
 * A transaction for each scope, on a Drizzle database.
 *
 * @example
 * di.addScoped(Tx, drizzleTransaction(Db, { isolation: 'serializable' }));
 */
export function drizzleTransaction<Db extends { transaction: Method; select: Method }>(
  db: Key<Db>,
  options: TransactionOptions = {},
): TransactionProvider<Db, DrizzleTransaction<Db>> {
  const onPgPool = new WeakSet<Session>();
  return providerOf(db, options, {
    caller: 'drizzleTransaction',
    takes: ['a Drizzle database', ({ session }) => session?.prepareQuery !== undefined],
    begin(database: Database, use: Use<Database>) {
      const { session, resultKind } = database;
      const { client } = session;
      const config = configOf(options);
      if (resultKind === 'sync') throw callbackNotAwaited();
      if (resultKind !== undefined && options.readOnly) throw readOnlyOnSqlite();
      if (isPgPool(client)) {
        // Drizzle would keep a connection whose `begin` failed, and hide what the commit answered.
        return withConnection(client, (queries) => {
          const lent = copyWith(session, { client: queries });
          onPgPool.add(lent);
          return lent.transaction(use, config);
        });
      }
      const run = (): Promise<unknown> => database.transaction(use, config);
      return client?.query && client.end && !client.getConnection ? inTurnOn(client, run) : run();
    },
    // postgres.js fails a whole transaction over a statement that failed, unless it made the savepoint itself.
    nest: (tx, use) => (tx.session.client?.savepoint ? tx.transaction(use) : undefined),
    execute: (tx, sql) => (tx.run ? tx.run(sql) : tx.execute(sql)),
    canTrustCommit: (tx) => onPgPool.has(tx.session),
    guard,
  });
}

/** Drizzle would make a broken statement of an empty one. */
function configOf({ isolation, readOnly }: TransactionOptions): object | undefined {
  if (isolation === undefined && !readOnly) return undefined;
  return { isolationLevel: isolation, accessMode: readOnly ? 'read only' : undefined };
}

/** It checks as a query runs, since one can be built, or prepared, long before that. */
function guard(tx: Database, gate: StatementGate): Database {
  const original = tx.session;
  const gated = (method: Method, sql?: string): Method =>
    function (this: unknown, ...args) {
      return gate.run(sql, () => method.apply(this, args));
    };
  const session = copyWith(original, {
    all: gated(original.all),
    prepareQuery(query, ...rest) {
      const prepared = original.prepareQuery(query, ...rest);
      for (const name of RUNS_A_PREPARED_QUERY) prepared[name] &&= gated(prepared[name], query.sql);
      return prepared;
    },
  });
  const query: Database['query'] = {};
  for (const table in tx.query) query[table] = copyWith(tx.query[table]!, { session });
  const transaction: Database['transaction'] = async (use, config) => {
    gate.admit(undefined);
    return tx.transaction.call(guarded, (inner) => use(guard(inner, gate)), config);
  };
  const guarded = copyWith(tx, { session, query, transaction });
  return guarded;
}
