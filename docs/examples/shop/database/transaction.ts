import type { Pool, PoolClient, QueryResult, QueryResultRow } from 'pg';

/** One connection, between BEGIN and its end. Everything in a request or a job shares it. */
export class Transaction {
  readonly #client: PoolClient;
  #open = true;
  #committed = false;

  constructor(client: PoolClient) {
    this.#client = client;
  }

  async query<Row extends QueryResultRow>(sql: string, values?: unknown[]): Promise<QueryResult<Row>> {
    // By now the connection may be serving someone else.
    if (!this.#open) throw new Error('This transaction has ended.');
    return this.#client.query<Row>(sql, values);
  }

  async commit(): Promise<void> {
    const committing = this.query('COMMIT');
    this.#open = false;
    // After a failed statement PostgreSQL answers COMMIT by rolling back, and raises no error.
    this.#committed = (await committing).command === 'COMMIT';
    if (!this.#committed) throw new Error('The transaction was rolled back: a statement in it failed.');
  }

  /** Also after a COMMIT that failed: one that timed out in the client may never have been sent. */
  async rollbackUnlessCommitted(): Promise<void> {
    this.#open = false;
    if (!this.#committed) await this.#client.query('ROLLBACK');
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
    await transaction.rollbackUnlessCommitted().catch(markBroken);
    client.off('error', markBroken).release(broken);
  }
}
