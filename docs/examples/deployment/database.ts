import { Pool, type PoolClient } from 'pg';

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
export class Transaction {
  readonly client: PoolClient;
  #committed = false;

  constructor(client: PoolClient) {
    this.client = client;
  }

  static async *begin(pool: Pool): AsyncGenerator<Transaction, void> {
    const transaction = new Transaction(await pool.connect());
    try {
      await transaction.client.query('begin');
      yield transaction;
    } finally {
      await transaction.#end();
    }
  }

  async commit(): Promise<void> {
    await this.client.query('commit');
    this.#committed = true;
  }

  async #end(): Promise<void> {
    try {
      if (!this.#committed) await this.client.query('rollback');
    } finally {
      this.client.release();
    }
  }
}
