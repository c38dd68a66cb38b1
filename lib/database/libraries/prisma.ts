import type { Key } from '../../index.js';
import { transactionEnded } from '../errors.js';
import { intercept, type Method } from '../guards.js';
import { readOnlyIf, type Use } from '../library.js';
import type { OptionCheck, TransactionOptions } from '../options.js';
import { providerOf, type TransactionProvider } from '../provider.js';
import type { StatementGate } from '../statement-gate.js';

/**
 * The options of {@link prismaTransaction}.
 *
 * @example
 * di.addScoped(Tx, prismaTransaction(Db, { timeout: 15_000 }));
 */
export interface PrismaOptions extends TransactionOptions {
  /** How many milliseconds a transaction may last. By default there is no limit, where Prisma's own is 5,000. */
  readonly timeout?: number;
  /** How many milliseconds to wait for a connection. By default there is no limit, where Prisma's own is 2,000. */
  readonly maxWait?: number;
}

interface Prisma {
  _activeProvider?: string;
  $transaction(use: Use<Prisma>, options: object): Promise<unknown>;
  /** MongoDB has none, and fails a commit by itself. */
  $queryRawUnsafe?(sql: string): PromiseLike<unknown>;
}

type TransactionOf<Db> = Db extends { $transaction(use: (tx: infer Tx) => never): unknown } ? Tx : never;

/** Prisma hands its limits to `setTimeout`, which fires at once past this. */
const NO_LIMIT = 2 ** 31 - 1;

const ISOLATION_LEVELS = {
  'read uncommitted': 'ReadUncommitted',
  'read committed': 'ReadCommitted',
  'repeatable read': 'RepeatableRead',
  serializable: 'Serializable',
};

const isDuration: OptionCheck = (value) =>
  !(typeof value === 'number' && value > 0) && 'a number of milliseconds above 0';

/**
 * A transaction for each scope, on a `PrismaClient`.
 *
 * @example
 * const Tx = token<Prisma.TransactionClient>('Tx');
 * di.addScoped(Tx, prismaTransaction(Db));
 */
export function prismaTransaction<Db extends { $transaction: Method }>(
  client: Key<Db>,
  options: PrismaOptions = {},
): TransactionProvider<Db, TransactionOf<Db>> {
  return providerOf(client, options, {
    caller: 'prismaTransaction',
    takes: ['a PrismaClient', (prisma) => typeof prisma.$transaction === 'function'],
    ownOptions: { timeout: isDuration, maxWait: isDuration },
    begin(prisma: Prisma, use: Use<Prisma>) {
      const { isolation, readOnly, timeout = NO_LIMIT, maxWait = NO_LIMIT } = options;
      return prisma.$transaction(readOnlyIf(readOnly, execute, use), {
        isolationLevel: isolation && ISOLATION_LEVELS[isolation],
        timeout: Math.min(timeout, NO_LIMIT),
        maxWait: Math.min(maxWait, NO_LIMIT),
      });
    },
    // It prepares each raw statement, which MySQL refuses for a savepoint. Prisma 7's own nesting is the way there.
    nest: (tx, use) => (tx._activeProvider === 'mysql' ? tx.$transaction?.(use, {}) : undefined),
    execute,
    canTrustCommit: (tx) => tx.$queryRawUnsafe === undefined,
    guard,
  });
}

function guard(tx: Prisma, gate: StatementGate): Prisma {
  const { transaction } = gate;
  return intercept(
    tx,
    (method, name, [first]) =>
      transaction.isOpen
        ? gated(method(), sqlOf(String(name), first), gate)
        : Promise.reject(transactionEnded(transaction.abortCause)),
    1,
  );
}

/** The text of a raw query, which is a string, a template or a `Prisma.sql`. For a model's method, only if it reads. */
function sqlOf(method: string, query: unknown): string | undefined {
  if (/^(find|count|aggregate|groupBy)/.test(method)) return 'select';
  if (!method.includes('Raw')) return undefined;
  return String((query as { strings?: unknown } | undefined)?.strings ?? query);
}

/** A query of Prisma's runs when it is first awaited, so that is when it passes the gate. */
function gated(result: unknown, sql: string | undefined, gate: StatementGate): unknown {
  const query = result as Promise<unknown> | undefined;
  if (query?.[Symbol.toStringTag] !== 'PrismaPromise') return result;
  let running: Promise<unknown> | undefined;
  return new Proxy(query, {
    get(_, name) {
      const member: unknown = Reflect.get(query, name);
      if (typeof member !== 'function' || name === 'constructor') return member;
      return (...args: unknown[]): unknown => {
        // Any other may go on to a relation, as in `findUnique(…).posts()`.
        if (name !== 'then' && name !== 'catch' && name !== 'finally')
          return gated(Reflect.apply(member, query, args), sql, gate);
        running ??= gate.run(sql, () => query);
        return Reflect.apply(running[name], running, args);
      };
    },
  });
}

function execute(tx: Prisma, sql: string): PromiseLike<unknown> {
  if (tx.$queryRawUnsafe !== undefined) return tx.$queryRawUnsafe(sql);
  return Promise.reject(new Error('This database has no SQL, so it has no savepoints and no readOnly.'));
}
