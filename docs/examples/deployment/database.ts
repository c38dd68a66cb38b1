import { Pool } from 'pg';
import { token } from 'scopewire';

export function connect({ dsn, size }: { dsn: string; size: number }): Pool {
  const pool = new Pool({ connectionString: dsn, max: size });
  pool.on('error', (error) => console.error(`An idle database connection was lost: ${error.message}`));
  return pool;
}

/** Creates tables under a lock, because several processes may start at once. */
export async function migrate(db: Pool, statements: string): Promise<void> {
  await db.query(`select pg_advisory_xact_lock(1); ${statements}`);
}

/** One request's transaction. The server commits it before a successful reply leaves. */
export const Transaction = token<Pick<Pool, 'query'>>('Transaction');
