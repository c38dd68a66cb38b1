import { fork } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { Agent } from 'node:http';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { Pool } from 'pg';
import type { Framework } from './apps.js';
import { send, type Outcome, type Target } from './client.js';
import type { Fault, Sample } from './plan.js';

export interface Settings {
  databaseUrl: string;
  requests: number;
  rounds: number;
  connections: number;
  fault: Fault | undefined;
}

export interface Observations {
  /** By request number, with whether SIGTERM had been sent when the outcome was known. */
  requests: { id: number; outcome: Outcome; afterSignal: boolean }[];
  rows: Set<number>;
  readBack: { tried: number; missing: number };
  atRest: (Sample & { openTransactions: number })[];
  atExit: Sample | undefined;
  exitCode: number | string;
}

async function startServer(framework: Framework, { databaseUrl, fault }: Settings) {
  const child = fork(fileURLToPath(new URL('./server.ts', import.meta.url)), [framework], {
    execArgv: [...process.execArgv, '--expose-gc'],
    env: { ...process.env, DATABASE_URL: databaseUrl, SOAK_FAULT: fault },
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  const exited = Promise.all([once(child, 'exit'), text(child.stdout!)]);
  const died = exited.then(
    ([[code, signal]]) => new Error(`The server ended early, with ${signal ?? code}.`),
  );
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
  const target: Target = { port: (await reply()).port, written };
  return { child, exited, reply, target };
}

/** Loads one server in rounds, samples it at rest after each, then sends SIGTERM in the middle of one more. */
export async function soak(framework: Framework, settings: Settings): Promise<Observations> {
  const { databaseUrl, connections, rounds } = settings;
  const database = new Pool({ connectionString: databaseUrl });
  database.on('error', (error) => console.error(`Lost an idle database connection: ${error.message}`));
  await database.query(`drop table if exists ledger;
    create table ledger (id int primary key, parent int references ledger deferrable initially deferred)`);
  const { child, exited, reply, target } = await startServer(framework, settings);
  const agents = Array.from({ length: connections }, () => new Agent({ keepAlive: true, maxSockets: 1 }));

  const requests: Observations['requests'] = [];
  const readBack = { tried: 0, missing: 0 };
  const atRest: Observations['atRest'] = [];
  let sent = 0;
  let typicalMs = 50;
  let afterSignal = false;

  async function drive(agent: Agent, last: number, signalAt?: number) {
    while (sent < last) {
      const id = ++sent;
      if (id === signalAt) afterSignal = child.kill('SIGTERM');
      const start = performance.now();
      const outcome = await send(target, agent, id, typicalMs);
      requests.push({ id, outcome, afterSignal });
      if (outcome === 'stuck' || (outcome === 'dropped' && afterSignal)) return;
      if (typeof outcome === 'string' || outcome.status >= 300) continue;
      typicalMs += (performance.now() - start - typicalMs) / 50;
      if (id % 5 !== 0) continue;
      readBack.tried++;
      const { rowCount } = await database.query('select from ledger where id = $1', [id]);
      if (rowCount === 0) readBack.missing++;
    }
  }

  try {
    for (let round = 1; round <= rounds; round++) {
      await Promise.all(agents.map((agent) => drive(agent, (settings.requests * round) / rounds)));
      child.send('sample', () => {});
      const { sample } = await reply();
      const open = await database.query(
        `select from pg_stat_activity where state like 'idle in transaction%'`,
      );
      atRest.push({ ...sample, openTransactions: open.rows.length });
    }
    const signalAt = sent + 3 * connections;
    await Promise.all(agents.map((agent) => drive(agent, signalAt + 20 * connections, signalAt)));

    const overdue = setTimeout(() => child.kill('SIGKILL'), 30_000);
    const [[code, signal], report] = await exited;
    clearTimeout(overdue);
    const { rows } = await database.query<{ id: number }>('select id from ledger');
    const atExit = report ? JSON.parse(report) : undefined;
    return {
      requests,
      rows: new Set(rows.map(({ id }) => id)),
      readBack,
      atRest,
      atExit,
      exitCode: signal ?? code,
    };
  } finally {
    child.kill('SIGKILL');
    for (const agent of agents) agent.destroy();
    await database.end();
  }
}
