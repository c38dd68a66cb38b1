// The BullMQ worker under test. It says when it is time for its SIGTERM, and reports its counts as it exits.
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { createPostgresBackend, withBackend, type Job } from 'bullmq';
import { Dependency, Scope } from '../../lib/index.js';
import { jobProcessor } from '../../lib/adapters/bullmq.js';
import { closeOnSignal } from '../../lib/adapters/node.js';
import { kindOf, OVERDUE_JOBS } from './plan.js';
import { counts, di, fault, Ledger, onError, setUp } from './services.js';

/** After this many jobs, some begin to outlast the shutdown. */
const quietJobs = Number(process.argv[2]);
let started = 0;
let overdue = 0;

async function work(job: Job, ledger = Dependency(Ledger), scope = Dependency(Scope)) {
  const id = Number(job.name);
  const seen = await ledger.write(id);
  const kind = kindOf(id);
  if (kind === 'thrown') throw new Error('Planned failure');
  if (kind === 'refused') return { seen, unstorable: 1n };
  if (++started > quietJobs && kind === 'answered' && overdue < OVERDUE_JOBS) {
    if (fault === 'failed-at-timeout')
      job.moveToWait = () => job.moveToFailed(new Error(fault), job.token!).then(() => 0);
    await outlastShutdown(scope.signal);
  }
  return { seen };
}

/** In turn: never settles, throws once aborted, and returns as if nothing had happened. */
async function outlastShutdown(signal: AbortSignal) {
  const turn = ++overdue;
  if (turn === OVERDUE_JOBS) process.send!({});
  await (turn % 3 === 0 ? new Promise(() => {}) : once(signal, 'abort'));
  if (turn % 3 === 1) signal.throwIfAborted();
}

await di.start();
const processor = jobProcessor(di, work, { setup: (scope, job) => setUp(scope, job.name), onError });
const worker = new (withBackend(createPostgresBackend).Worker)('soak', processor, {
  connection: { connectionString: process.env.DATABASE_URL },
  concurrency: 16,
});
worker.on('error', onError);
closeOnSignal(di, { workers: [worker], timeout: 1000 });

// The timeout is planned, so its log is left out. Its exit code is checked.
const { error: logError } = console;
console.error = (error, ...rest) => {
  if (!String(error).includes('Still busy')) logError(error, ...rest);
};

process.on('exit', () => writeSync(1, JSON.stringify(counts)));
process.on('disconnect', () => process.exit(1));
process.channel!.unref();
