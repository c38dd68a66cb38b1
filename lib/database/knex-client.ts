// What Knex shares with MikroORM, which is built on it.
import type { Cursor } from './cursors.js';
import { endedByHand, statementFailed } from './errors.js';
import type { StatementGate } from './statement-gate.js';

type Answer = { response?: { command?: string } } | undefined;

/** Each transaction and savepoint of Knex has a client of its own. */
export interface KnexClient {
  driverName?: string;
  /** A builder's statement is an object, and one of Knex's own is a string. */
  query(connection: unknown, statement: string | { sql: string }): Promise<Answer>;
  stream(connection: unknown, statement: { sql: string }, rows: Cursor, options: unknown): Promise<unknown>;
  on(event: 'query-error', listener: (error: unknown) => void): unknown;
}

/** Whether `guardClient` sees what the database answers to the commit. */
export function seesCommitResult(client: KnexClient | undefined): boolean {
  return client?.driverName === 'pg';
}

/** Sends the client's statements through `gate`, and fails a commit that was answered with a rollback. */
export function guardClient(client: KnexClient, gate: StatementGate): void {
  // Knex's own nested transactions have other clients, which pass their errors up.
  client.on('query-error', (error) => gate.noteFailure(error));
  const stream = client.stream.bind(client);
  client.stream = (connection, statement, rows, options) =>
    stream(connection, statement, gate.transaction.isOpen ? gate.track(rows) : rows, options);
  const query = client.query.bind(client);
  client.query = async (connection, statement) => {
    const send = (): Promise<Answer> => query(connection, statement);
    // MikroORM and its subscribers write as part of the commit.
    if (typeof statement !== 'string')
      return gate.transaction.isCommitting ? send() : gate.run(statement.sql, send);
    if (gate.transaction.isOpen && /^(commit|release|rollback)/i.test(statement)) {
      // This is `trx.commit()` or `trx.rollback()`. To only refuse it would have Knex pool an open transaction.
      const error = endedByHand();
      gate.transaction.rollBack(error);
      await query(connection, statement.replace(/^commit/i, 'rollback').replace(/^release/i, 'rollback to'));
      throw error;
    }
    const answer = await send();
    if (/^commit/i.test(statement) && answer?.response?.command === 'ROLLBACK') throw statementFailed();
    return answer;
  };
}
