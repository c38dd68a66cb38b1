import { type Key, keyName, Scope, type Token } from '../index.js';
import { lastingScope, longWait, notScoped, otherDatabase, stepTooLate, unclearParent } from './errors.js';
import { guardMethods } from './guards.js';
import type { Library } from './library.js';
import { checkKey, checkOptions, type TransactionOptions } from './options.js';
import { ScopeTransaction } from './scope-transaction.js';

/** Most pools wait for a connection without end, so a deadlock would be silent. */
const LONG_WAIT = 10_000;

/**
 * The options for `addScoped` that give each scope a transaction `Tx` on the database `Db`.
 *
 * @example
 * const provider: TransactionProvider<Pool, Pick<Pool, 'query'>> = pgTransaction(Pool);
 */
export interface TransactionProvider<Db, Tx> {
  readonly inject: readonly [Token<Db>, Token<Scope>];
  readonly useGenerator: (db: Db, scope: Scope) => AsyncGenerator<Tx, void>;
  readonly commit: (tx: Tx) => Promise<void>;
}

/** `Db` and `Tx` are the library's objects as far as we use them. The other two are the same, by the user's types. */
export function providerOf<Db, Tx extends object, UsersDb, UsersTx>(
  dbKey: Key<UsersDb>,
  options: TransactionOptions,
  library: Library<Db, Tx>,
): TransactionProvider<UsersDb, UsersTx> {
  const { caller } = library;
  checkKey(caller, dbKey);
  checkOptions(caller, options, library.ownOptions);
  /** A commit hook is given only the instance, so no two scopes may have the same one. */
  const byInstance = new WeakMap<object, ScopeTransaction<Db, Tx>>();
  const byScope = new WeakMap<Scope, ScopeTransaction<Db, Tx>>();

  async function* begin(given: UsersDb, scope: Scope): AsyncGenerator<UsersTx, void> {
    const db = given as unknown as Db;
    const host = scope.transactionHost();
    if (host.role === 'lasting') throw lastingScope(scope.level);
    if (byScope.has(scope) && host.keyBuiltBy(begin) === undefined) throw notScoped(caller);
    if (library.takes !== undefined && !(Object(db) === db && library.takes[1](db)))
      throw new TypeError(`${caller} takes the key of ${library.takes[0]}, which ${keyName(dbKey)} is not.`);
    const parentRole = options.independent ? 'lasting' : host.parentRole;
    if (parentRole === 'unknown') throw unclearParent(scope.parent!.level);
    const parent =
      parentRole === 'work' ? await transactionAbove(scope, db, host.keyBuiltBy(begin)) : undefined;

    const transaction = new ScopeTransaction(library, db, parent);
    byScope.set(scope, transaction);
    const timer = parent
      ? undefined
      : setTimeout(() => host.warn(longWait(keyName(dbKey), LONG_WAIT)), LONG_WAIT);
    timer?.unref?.();
    try {
      await transaction.begin().finally(() => clearTimeout(timer));
      host.enlist(transaction);
      yield instanceOf(transaction) as UsersTx;
    } finally {
      byScope.delete(scope);
      await transaction.close();
    }
  }

  /** The parent scope's, begun if need be. Gives nothing once that has committed: the step begins its own. */
  async function transactionAbove(
    scope: Scope,
    db: Db,
    key: Key | undefined,
  ): Promise<ScopeTransaction<Db, Tx> | undefined> {
    if (key === undefined) throw notScoped(caller);
    const parent = scope.parent!;
    // Outside the step's own resolve, which a closing scope would still serve.
    await Promise.resolve();
    if (byScope.get(parent)?.isSaved) return undefined;
    if (parent.closed) throw stepTooLate();
    await parent.resolve(key);
    const above = byScope.get(parent);
    if (above?.db !== db) throw otherDatabase();
    return above;
  }

  function instanceOf(transaction: ScopeTransaction<Db, Tx>): object {
    const { tx, gate } = transaction;
    if (Object(tx) !== tx) throw new TypeError(`${caller} must call use(tx) with the library's transaction.`);
    let instance = library.guard?.(tx, gate) ?? tx;
    if (byInstance.has(instance)) instance = guardMethods(instance, gate);
    byInstance.set(instance, transaction);
    return instance;
  }

  return {
    inject: [dbKey as Token<UsersDb>, Scope.untraced],
    useGenerator: begin,
    commit: (instance) => byInstance.get(instance as object)!.commit(),
  };
}
