import type { Key } from '../../index.js';
import { intercept, type Method, whileOpen } from '../guards.js';
import { readOnlyIf, type Use } from '../library.js';
import type { OptionCheck, TransactionOptions } from '../options.js';
import { providerOf, type TransactionProvider } from '../provider.js';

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
    execute,
    canTrustCommit: (tx) => tx.$queryRawUnsafe === undefined,
    // Prisma itself refuses statements only once the whole transaction has ended.
    guard: (tx, isOpen, isSavepoint) =>
      isSavepoint ? intercept(tx, (method) => whileOpen(isOpen, method)(), 1) : tx,
  });
}

function execute(tx: Prisma, sql: string): PromiseLike<unknown> {
  if (tx.$queryRawUnsafe !== undefined) return tx.$queryRawUnsafe(sql);
  return Promise.reject(new Error('This database has no SQL, so it has no savepoints and no readOnly.'));
}
