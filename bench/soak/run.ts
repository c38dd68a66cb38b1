import { Agent } from 'node:http';
import type { Framework } from './apps.js';
import { send, type Outcome, type Target } from './client.js';
import type { Sample } from './plan.js';
import { openLedger, startProcess, type Setup } from './setup.js';

export interface Settings extends Setup {
  requests: number;
  rounds: number;
  connections: number;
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

/** Loads one server in rounds, samples it at rest after each, then sends SIGTERM in the middle of one more. */
export async function soak(framework: Framework, settings: Settings): Promise<Observations> {
  const { connections, rounds } = settings;
  const database = await openLedger(settings);
  const { child, written, reply, exit } = startProcess('./server.ts', framework, settings);
  const target: Target = { port: (await reply()).port, written };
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

    const { atExit, exitCode } = await exit();
    const { rows } = await database.query<{ id: number }>('select id from ledger');
    return { requests, rows: new Set(rows.map(({ id }) => id)), readBack, atRest, atExit, exitCode };
  } finally {
    child.kill('SIGKILL');
    for (const agent of agents) agent.destroy();
    await database.end();
  }
}
