import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export interface Postgres extends AsyncDisposable {
  /** A connection string for an empty database on 127.0.0.1. */
  readonly url: string;
  /** Resolves once the server has exited and its files are gone. Safe to call twice. */
  stop(): Promise<void>;
}

/**
 * Starts a throwaway PostgreSQL from the programs that this machine has installed. No existing database is touched.
 *
 * A keeper process owns the server and removes it when this process goes, however it goes.
 *
 * @example
 * const postgres = await startPostgres();
 * const pool = new Pool({ connectionString: postgres.url });
 * await pool.end();
 * await postgres.stop();
 */
export async function startPostgres(): Promise<Postgres> {
  const keeper = fork(fileURLToPath(new URL('./postgres-keeper.js', import.meta.url)), {
    // Its own process group: Ctrl-C must not take the database from an application that is still draining.
    detached: true,
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    execArgv: [],
    env: { ...process.env, NODE_OPTIONS: '' },
  });
  const exited = new Promise<void>((resolve) => keeper.once('exit', () => resolve()));
  const report = await new Promise<{ url: string } | { error: string }>((resolve, reject) => {
    keeper.once('message', resolve).once('error', reject);
    keeper.once('disconnect', () => resolve({ error: 'Its keeper process ended early.' }));
  });

  async function stop(): Promise<void> {
    keeper.ref();
    if (keeper.connected) keeper.disconnect();
    await exited;
  }

  if ('error' in report) {
    await stop();
    throw new Error(
      `PostgreSQL did not start. ${report.error}\n` +
        'The shop can use a database of your own instead: set DATABASE_URL.',
    );
  }
  keeper.unref();
  keeper.channel?.unref();
  return { url: report.url, stop, [Symbol.asyncDispose]: stop };
}
