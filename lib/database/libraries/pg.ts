import type { Key } from '../../index.js';
import { transactionEnded } from '../errors.js';
import type { Use } from '../library.js';
import type { TransactionOptions } from '../options.js';
import { isPgPool, type PgPool, type PgQueries, withConnection } from '../pg-connection.js';
import { providerOf, type TransactionProvider } from '../provider.js';

/**
 * A transaction for each scope, on a `Pool` of node-postgres. The scope gets an object with its `query`.
 *
 * @example
 * const Tx = token<Pick<pg.Pool, 'query'>>('Tx');
 * di.addScoped(Tx, pgTransaction(pg.Pool));
 */
export function pgTransaction<Pool extends { readonly totalCount: number; query: unknown }>(
  pool: Key<Pool>,
  options: TransactionOptions = {},
): TransactionProvider<Pool, Pick<Pool, 'query'>> {
  return providerOf(pool, options, {
    caller: 'pgTransaction',
    takes: ['a Pool', isPgPool],
    begin: (db: PgPool, use: Use<PgQueries>) =>
      withConnection(db, async (client) => {
        await client.query(beginStatement(options));
        try {
          await use(client);
          await client.query('commit');
        } catch (error) {
          await client.query('rollback').catch(() => {});
          throw error;
        }
      }),
    execute: (client, sql) => client.query(sql),
    canTrustCommit: () => true,
    guard: (client, isOpen) => ({ query: (...args) => (isOpen() ? client.query(...args) : refuse(args)) }),
  });
}

function beginStatement({ isolation, readOnly }: TransactionOptions): string {
  return `begin${isolation ? ` isolation level ${isolation}` : ''}${readOnly ? ' read only' : ''}`;
}

/** Fails a query in the way that its caller listens for: a callback, a cursor or stream, or a promise. */
function refuse(args: unknown[]): never {
  const error = transactionEnded();
  const callback = args.at(-1);
  if (typeof callback === 'function') return queueMicrotask(() => callback(error)) as never;
  if (typeof (args[0] as { submit?: unknown } | undefined)?.submit === 'function') throw error;
  return Promise.reject(error) as never;
}
