import type { Key } from '../index.js';
import type { OptionCheck, TransactionOptions } from './options.js';
import { providerOf, type TransactionProvider } from './provider.js';

/**
 * Calls a library's own transaction function with `use` as its callback, and returns its promise.
 *
 * @example
 * const begin: BeginTransaction<Sql, TransactionSql> = (sql, use) => sql.begin(use);
 */
export type BeginTransaction<Db, Tx> = (
  db: Db,
  use: (tx: Tx) => Promise<void>,
  options: Pick<TransactionOptions, 'isolation' | 'readOnly'>,
) => PromiseLike<unknown>;

/**
 * The options of {@link transaction}.
 *
 * @example
 * const options: GeneralOptions<TransactionSql> = { execute: (tx, sql) => tx.unsafe(sql) };
 */
export interface GeneralOptions<Tx> extends TransactionOptions {
  /** Runs a statement of ours. With it, steps get savepoints, and a failed statement that was caught fails the commit. */
  readonly execute?: (tx: Tx, sql: string) => PromiseLike<unknown>;
  /** Runs `use` in a savepoint of the library's own making. */
  readonly savepoint?: (tx: Tx, use: (tx: Tx) => Promise<void>) => PromiseLike<unknown>;
}

type GivenFirst<Method> = Method extends (use: (tx: infer Tx) => never) => unknown ? Tx : unknown;
type GivenSecond<Method> = Method extends (first: never, use: (tx: infer Tx) => never) => unknown
  ? Tx
  : unknown;

/** What a method hands to the callback that it takes first or second. */
type GivenBy<Method> = unknown extends GivenFirst<Method> ? GivenSecond<Method> : GivenFirst<Method>;

/** TypeScript infers nothing from how `use` is passed on, so this goes by the names that libraries have for the method. */
type TransactionOf<Db> = OrObject<
  GivenBy<Db[keyof Db & ('transaction' | 'begin' | 'tx' | 'withTransaction')]>
>;

type OrObject<T> = [T] extends [never] ? object : T extends object ? T : object;

const isFunction: OptionCheck = (value) => typeof value !== 'function' && 'a function';

/**
 * A transaction for each scope, on any library that runs one around a callback. If its method for that has an unusual
 * name, give the types: `transaction<Db, Tx>(…)`.
 *
 * @example
 * di.addScoped(Tx, transaction(Db, (sql, use) => sql.begin(use), { savepoint: (tx, use) => tx.savepoint(use) }));
 */
export function transaction<Db, Tx extends object = TransactionOf<Db>>(
  db: Key<Db>,
  begin: BeginTransaction<Db, Tx>,
  options: GeneralOptions<Tx> = {},
): TransactionProvider<Db, Tx> {
  if (typeof begin !== 'function')
    throw new TypeError(
      'transaction takes a function second: transaction(Db, (db, use) => db.transaction(use)).',
    );
  const { isolation, readOnly, execute, savepoint } = options ?? {};
  if ((isolation !== undefined || readOnly) && begin.length < 3) {
    throw new TypeError(
      'transaction cannot apply isolation or readOnly by itself. Take them as the third parameter, and pass them ' +
        'on to the library: (db, use, { isolation, readOnly }) => …',
    );
  }
  return providerOf<Db, Tx, Db, Tx>(db, options, {
    caller: 'transaction',
    ownOptions: { execute: isFunction, savepoint: isFunction },
    nest: savepoint && (async (tx, use) => savepoint(tx, use)),
    begin: (database, use) => begin(database, use, { isolation, readOnly }),
    execute: execute && (async (tx, sql) => execute(tx, sql)),
  });
}
