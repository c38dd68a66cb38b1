import type { Job } from 'bullmq';
import { token, type DependencyConfigurator, Scope, type Token } from '../index.js';
import { checkPeer } from '../peers.js';
import { runAttempt } from './bullmq/attempt.js';
import type { Lend } from './http/signatures.js';
import { Placement, type PlacementOptions } from './placement.js';

checkPeer('scopewire/bullmq', 'bullmq');

/**
 * The job that a scope was opened for.
 *
 * @example
 * class JobLog {
 *   static inject = [CurrentJob] as const;
 *   constructor(private readonly job: Job) {}
 * }
 */
export const CurrentJob: Token<Job> = token<Job>('CurrentJob');

/**
 * @example
 * jobProcessor(di, sendReport, { setup: (scope, job) => scope.provide(Tenant, job.data.tenant) });
 */
export interface JobProcessorOptions<J> extends PlacementOptions<[job: J]> {
  /** Runs before the processor, to provide more scope values. */
  setup?: (scope: Scope, job: J) => unknown;
  /** Hears of what BullMQ does not record, such as a failed cleanup or a lost lock. The default logs it. */
  onError?: (error: unknown, job: J) => unknown;
}

type JobProcessor<J, R> = (job: J, lockToken?: string, signal?: AbortSignal) => Promise<Awaited<R>>;

type Processes<J, R> =
  | (() => R)
  | ((job: J) => R)
  | ((job: J, lockToken: string) => R)
  | ((job: J, lockToken: string, signal: AbortSignal) => R);

// Types the required parameters of a callback written in place, and leaves its Dependency() defaults alone.
type Lends<J> =
  | Lend<[job: J]>
  | Lend<[job: J, lockToken: string]>
  | Lend<[job: J, lockToken: string, signal: AbortSignal]>;

/**
 * Makes a BullMQ processor that gives each attempt its own scope. The scope commits if `fn` returns, and is
 * closed before BullMQ records the result. Cancelling the job aborts `scope.signal`. So do a lost lock and the
 * shutdown's timeout, after which nothing commits and the job is left for another worker.
 *
 * @example
 * async function sendReceipt(job: Job<{ orderId: number }>, mailer = Dependency(Mailer)) {
 *   await mailer.sendReceipt(job.data.orderId);
 * }
 * const worker = new Worker('receipts', jobProcessor(di, sendReceipt), { connection });
 */
export function jobProcessor<J extends Job = Job, R = unknown>(
  di: DependencyConfigurator,
  fn: Lends<J>,
  options?: JobProcessorOptions<J>,
): JobProcessor<J, R>;
export function jobProcessor<J extends Job = Job, R = unknown>(
  di: DependencyConfigurator,
  fn: Processes<J, R>,
  options?: JobProcessorOptions<J>,
): JobProcessor<J, R>;
export function jobProcessor<J extends Job, R>(
  di: DependencyConfigurator,
  fn: (...args: never[]) => R,
  options: JobProcessorOptions<J> = {},
): JobProcessor<J, R> {
  if (typeof di?.scope !== 'function' || typeof fn !== 'function') {
    throw new TypeError('jobProcessor takes the container, then a function: jobProcessor(di, fn).');
  }
  const { setup, onError = logError } = options;
  const placement = new Placement(di, 'jobProcessor', options);
  const processor = Scope.createHandler(fn, undefined, 'job', [CurrentJob]);
  di.root.checkHandler(processor);
  const hasOnlyOwnValues = setup === undefined && options.parent === undefined;
  di.handlers.claim(processor, { levels: placement.levels, hasOnlyOwnValues });
  di.addScopeValue(CurrentJob, { ifAbsent: true });
  // BullMQ creates the signal only for a processor that declares three parameters.
  return processor.behind<JobProcessor<J, R>>((job, lockToken, signal) => {
    const work = async (scope: Scope): Promise<Awaited<R>> => {
      scope.provide(CurrentJob, job);
      await setup?.(scope, job);
      return (await scope.callHandler(processor, undefined, [job, lockToken, signal])) as Awaited<R>;
    };
    const report = async (error: unknown): Promise<void> => {
      try {
        await onError(error, job);
      } catch (failure) {
        logError(failure, job);
      }
    };
    return runAttempt(placement, job, signal, work, report);
  });
}

function logError(error: unknown, job: Job): void {
  console.error(
    'scopewire: an error that BullMQ does not record, in job %s of queue %s.',
    job.id,
    job.queueName,
    error,
  );
}
