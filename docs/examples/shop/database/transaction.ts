import type { Pool, PoolClient, QueryResult, QueryResultRow } from 'pg';

/** One connection, between BEGIN and its end. Everything in a request or a job shares it. */
export class Transaction {
  #client: PoolClient | undefined;

  constructor(client: PoolClient) {
    this.#client = client;
  }

  async query<Row extends QueryResultRow>(sql: string, values?: unknown[]): Promise<QueryResult<Row>> {
    // By now the connection may be serving someone else.
    if (!this.#client) throw new Error('This transaction has ended.');
    return this.#client.query<Row>(sql, values);
  }

  async commit(): Promise<void> {
    const { command } = await this.#end('COMMIT');
    // After a failed statement PostgreSQL answers COMMIT by rolling back, and raises no error.
    if (command !== 'COMMIT') throw new Error('The transaction was rolled back: a statement in it failed.');
  }

  async rollbackIfOpen(): Promise<void> {
    if (this.#client) await this.#end('ROLLBACK');
  }

  #end(sql: 'COMMIT' | 'ROLLBACK'): Promise<QueryResult> {
    const ending = this.query(sql);
    this.#client = undefined;
    return ending;
  }
}

/** Rolls back unless the scope has committed, and always gives the connection back. */
export async function* beginTransaction(pool: Pool) {
  const client = await pool.connect();
  const transaction = new Transaction(client);
  let broken = false;
  const markBroken = () => void (broken = true);
  client.on('error', markBroken);
  try {
    await client.query('BEGIN');
    yield transaction;
  } finally {
    // Dropping a connection rolls it back too.
    await transaction.rollbackIfOpen().catch(markBroken);
    client.off('error', markBroken).release(broken);
  }
}
