// The soak test of jobs: one queue, and a series of workers that are each stopped in the middle of their work.
import { setTimeout as sleep } from 'node:timers/promises';
import { createPostgresBackend, withBackend } from 'bullmq';
import { n, type Check } from './checks.js';
import { FAILING_JOBS, kindOf, OVERDUE_JOBS } from './plan.js';
import { openLedger, startProcess, type Exit, type Setup } from './setup.js';

interface Settings extends Setup {
  jobs: number;
  interruptions: number;
}

interface Observations {
  jobs: { id: number; state: string; starts: number; result: unknown; hasRow: boolean }[];
  /** Of the interrupted workers, and then of the one that finished the queue. */
  exits: Exit[];
}

const PATIENCE = 30_000;

export async function soakJobs(settings: Settings): Promise<Observations> {
  const { interruptions, databaseUrl } = settings;
  const database = await openLedger(settings);
  const queue = new (withBackend(createPostgresBackend).Queue)('soak', {
    connection: { connectionString: databaseUrl, migrate: true },
  });
  const exits: Exit[] = [];

  async function runWorker(quietJobs: number, until?: () => Promise<void>) {
    const { child, reply, exit } = startProcess('./worker.ts', String(quietJobs), settings);
    try {
      await (until ?? reply)();
      child.kill('SIGTERM');
      exits.push(await exit());
    } finally {
      child.kill('SIGKILL');
    }
  }

  /** Also returns if the queue stops shrinking, and the checks then count what is left. */
  async function queueIsEmpty() {
    let [least, since] = [Infinity, Date.now()];
    while (least > 0 && Date.now() - since < PATIENCE) {
      await sleep(100);
      const left = await queue.getJobCountByTypes('waiting', 'active', 'delayed');
      if (left < least) [least, since] = [left, Date.now()];
    }
  }

  try {
    // One attempt each, so a job that is failed by mistake stays failed.
    await queue.addBulk(Array.from({ length: settings.jobs }, (_, i) => ({ name: String(i + 1), data: {} })));
    for (let i = 0; i < interruptions; i++) await runWorker(settings.jobs / (interruptions + 2));
    await runWorker(Infinity, queueIsEmpty);

    const { rows } = await database.query<{ id: number }>('select id from ledger');
    const written = new Set(rows.map(({ id }) => id));
    const jobs: Observations['jobs'] = [];
    for (const state of ['completed', 'failed', 'waiting', 'active', 'delayed'] as const) {
      for (const { name, attemptsStarted: starts, returnvalue: result } of await queue.getJobs([state])) {
        jobs.push({ id: Number(name), state, starts, result, hasRow: written.has(Number(name)) });
      }
    }
    if (jobs.length !== settings.jobs) throw new Error(`BullMQ has ${jobs.length} of ${settings.jobs} jobs.`);
    return { jobs, exits };
  } finally {
    await Promise.all([queue.close(), database.end()]);
  }
}

export function judgeJobs({ jobs, exits }: Observations): Check[] {
  const completed = jobs.filter(({ state }) => state === 'completed');
  const surprises = jobs.filter(
    ({ id, state }) => state !== (FAILING_JOBS.includes(kindOf(id)) ? 'failed' : 'completed'),
  ).length;
  const lost = completed.filter(({ hasRow }) => !hasRow).length;
  const stray = jobs.filter(({ state, hasRow }) => state !== 'completed' && hasRow).length;
  const foreign = completed.filter(
    ({ id, result }) => JSON.stringify(result) !== `{"seen":[${id},${id},${id}]}`,
  );
  const resumed = completed.filter(({ starts }) => starts > 1).length;
  const total = (count: 'opened' | 'closed' | 'connectionsOut' | 'cleanupErrors' | 'mixUps') =>
    exits.reduce((sum, { atExit }) => sum + (atExit?.[count] ?? NaN), 0);
  const codes = exits.map(({ exitCode }) => exitCode).join(' ');
  const interruptions = exits.length - 1;
  const interrupted = jobs.reduce((sum, { starts }) => sum + Math.max(0, starts - 1), 0);

  return [
    {
      name: 'every outcome as planned',
      passed: surprises === 0,
      figures: `${n(jobs.length)} added: ${n(completed.length)} completed; ${n(surprises)} not as planned`,
    },
    {
      name: 'scopes opened = closed',
      passed: total('opened') === total('closed') && total('connectionsOut') + total('cleanupErrors') === 0,
      figures: `${n(total('opened'))} opened, ${n(total('closed'))} closed; ${total('connectionsOut')} connections left out; ${total('cleanupErrors')} errors reported`,
    },
    {
      name: 'a row only if completed',
      passed: lost === 0 && stray === 0,
      figures: `${n(lost)} completed jobs have none, ${n(stray)} of the ${n(jobs.length - completed.length)} others have one`,
    },
    {
      name: 'no value crosses jobs',
      passed: foreign.length === 0 && total('mixUps') === 0,
      figures: `${n(foreign.length)} in results, ${n(total('mixUps'))} in processors`,
    },
    {
      name: 'overdue jobs run again',
      passed: interrupted >= interruptions * OVERDUE_JOBS && codes === `${'1 '.repeat(interruptions)}0`,
      figures: `${n(interrupted)} attempts given back, ${n(resumed)} jobs completed by a later worker; exit codes ${codes}`,
    },
  ];
}
