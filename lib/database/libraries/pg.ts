import type { Key } from '../../index.js';
import type { Use } from '../library.js';
import type { TransactionOptions } from '../options.js';
import { guardQuery, isPgPool, type PgPool, type PgQueries, withConnection } from '../pg-connection.js';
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
    guard: (client, gate) => ({ query: guardQuery(client, gate) }),
  });
}

function beginStatement({ isolation, readOnly }: TransactionOptions): string {
  return `begin${isolation ? ` isolation level ${isolation}` : ''}${readOnly ? ' read only' : ''}`;
}
