// What the libraries that are built on `pg` share.
import type { Cursor } from './cursors.js';
import { statementFailed } from './errors.js';
import type { StatementGate } from './statement-gate.js';

interface PgClient {
  query(...args: unknown[]): Promise<{ command?: string }>;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
  release(isBroken: boolean): void;
}

export interface PgPool {
  readonly totalCount: number;
  connect(): Promise<PgClient>;
  on(event: 'error', listener: (error: Error) => void): unknown;
  listenerCount(event: 'error'): number;
}

/** Only `query`, for a library to run its whole transaction through. */
export type PgQueries = Pick<PgClient, 'query'>;

export function isPgPool(candidate: unknown): candidate is PgPool {
  return typeof (candidate as Partial<PgPool> | undefined)?.totalCount === 'number';
}

/**
 * Lends `run` a connection for one transaction. A commit that PostgreSQL answers with a rollback rejects, and a
 * connection whose transaction may not have ended is dropped. `pg` reports a lost connection as an `error` event, on
 * the client while it is lent and on the pool while it is idle, and with no listener that would end the process.
 */
export async function withConnection(
  pool: PgPool,
  run: (client: PgQueries) => PromiseLike<unknown>,
): Promise<void> {
  if (pool.listenerCount('error') === 0) pool.on('error', logLostConnection);
  const client = await pool.connect();
  let hasEnded = false;
  let wasCommitRefused = false;
  const end = async (command: string, args: unknown[]): ReturnType<PgClient['query']> => {
    hasEnded = false;
    const result = await client.query(...args);
    hasEnded = true;
    wasCommitRefused ||= command === 'commit' && result.command === 'ROLLBACK';
    return result;
  };
  const query: PgClient['query'] = (...args) => {
    const text = textOf(args);
    return text === 'commit' || text === 'rollback' ? end(text, args) : client.query(...args);
  };
  client.on('error', ignore);
  try {
    await run({ query });
  } finally {
    client.off('error', ignore);
    client.release(!hasEnded);
  }
  if (wasCommitRefused) throw statementFailed();
}

/** A `query` whose statements pass `gate`. A refusal comes in the way that its caller listens for. */
export function guardQuery(client: PgQueries, gate: StatementGate): PgQueries['query'] {
  return (...args) => {
    const cursor = args[0] as Cursor | undefined;
    if (typeof cursor?.submit === 'function') {
      gate.admit(textOf(args));
      gate.track(cursor);
      return client.query(...args);
    }
    const callback = typeof args.at(-1) === 'function' && (args.pop() as (...outcome: unknown[]) => void);
    const result = gate.run(textOf(args), () => client.query(...args));
    if (!callback) return result;
    result.then((answer) => callback(null, answer), callback);
    return undefined as never;
  };
}

function textOf([query]: unknown[]): string | undefined {
  const text = (query as { text?: unknown } | undefined)?.text ?? query;
  return typeof text === 'string' ? text : undefined;
}

/** Whether `pg` knows that no statement is running on this connection, and that none has spoilt its transaction. */
export function isHealthy(connection: unknown): boolean {
  const client = connection as { readyForQuery?: boolean; getTransactionStatus?(): unknown } | undefined;
  return client?.readyForQuery === true && client.getTransactionStatus?.() === 'T';
}

function logLostConnection(error: Error): void {
  console.error(`scopewire: the pool has lost an idle connection: ${error.message}`);
}

/** The statements of the transaction fail with the same error. */
function ignore(): void {}
