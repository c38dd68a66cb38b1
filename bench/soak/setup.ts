// What a run needs: an empty table, and a process to test.
import { fork } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { Pool } from 'pg';
import type { Fault, Sample } from './plan.js';

export interface Setup {
  databaseUrl: string;
  fault: Fault | undefined;
}

export interface Exit {
  /** A process that had to be killed leaves no counts. */
  atExit: Sample | undefined;
  exitCode: number | string;
}

export async function openLedger({ databaseUrl }: Setup): Promise<Pool> {
  const database = new Pool({ connectionString: databaseUrl });
  database.on('error', (error) => console.error(`Lost an idle database connection: ${error.message}`));
  await database.query(`drop table if exists ledger;
    create table ledger (id int primary key, parent int references ledger deferrable initially deferred)`);
  return database;
}

export function startProcess(file: string, argument: string, { databaseUrl, fault }: Setup) {
  const child = fork(fileURLToPath(new URL(file, import.meta.url)), [argument], {
    execArgv: [...process.execArgv, '--expose-gc'],
    env: { ...process.env, DATABASE_URL: databaseUrl, SOAK_FAULT: fault },
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  const exited = Promise.all([once(child, 'exit'), text(child.stdout!)]);
  const died = exited.then(([[code, signal]]) => new Error(`${file} ended early, with ${signal ?? code}.`));
  const written = new EventEmitter();
  const replies = new EventEmitter();
  child.on('message', (message: { written?: number }) => {
    if (message.written) written.emit(String(message.written));
    else replies.emit('reply', message);
  });

  async function reply() {
    const result = await Promise.race([once(replies, 'reply'), died]);
    if (result instanceof Error) throw result;
    return result[0];
  }

  /** Waits for a process that has been told to stop. */
  async function exit(): Promise<Exit> {
    const overdue = setTimeout(() => child.kill('SIGKILL'), 30_000);
    const [[code, signal], report] = await exited;
    clearTimeout(overdue);
    return { atExit: report ? JSON.parse(report) : undefined, exitCode: signal ?? code };
  }
  return { child, written, reply, exit };
}
