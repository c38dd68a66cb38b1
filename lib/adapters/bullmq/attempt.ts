import type { Job } from 'bullmq';
import { DependencyError, type Scope } from '../../index.js';
import type { Placement } from '../placement.js';
import { JobLock } from './job-lock.js';
import { serializeResult } from './result.js';
import { controlError, workerOf } from './worker.js';

/** Receives what went wrong without changing BullMQ's record of the job. It never rejects. */
type Report = (error: unknown) => Promise<unknown>;

// A worker that outlives its container would otherwise take the same job again at once, for ever.
const REFUSED_JOB_DELAY = 1000;

/** Runs one attempt at a job in a scope of its own, and settles as BullMQ should record it. */
export async function runAttempt<J extends Job, R>(
  placement: Placement<[job: J]>,
  job: J,
  signal: AbortSignal | undefined,
  work: (scope: Scope) => Promise<R>,
  report: Report,
): Promise<R> {
  let scope: Scope;
  try {
    const parent = placement.pick([job]);
    scope = placement.open(parent instanceof Promise ? await parent : parent, signal);
  } catch (error) {
    if (!placement.isShutdown(error) || !workerOf(job)) throw asThrown(error);
    await report(error);
    await job.moveToDelayed(Date.now() + REFUSED_JOB_DELAY, job.token).catch(report);
    throw leftForAnotherWorker(error);
  }
  return new Attempt(scope, job, report).run(work);
}

class Attempt {
  readonly #scope: Scope;
  readonly #job: Job;
  readonly #report: Report;
  readonly #lock: JobLock;
  /** Rejects when the container, or the scope above, stops waiting for this attempt. */
  readonly #overdue: Promise<never>;
  #stopListening: (() => void) | undefined;

  constructor(scope: Scope, job: Job, report: Report) {
    this.#scope = scope;
    this.#job = job;
    this.#report = report;
    scope.reportTo({ report });
    this.#lock = new JobLock(job, (loss) => scope.abort(loss));
    this.#overdue = new Promise((_, reject) => {
      const outer = scope.parent!.signal;
      const rejectIfOverdue = (): void => {
        if (this.#isOverdue()) reject(outer.reason);
      };
      scope.signal.addEventListener('abort', () => {
        rejectIfOverdue();
        // A job that was cancelled can still become overdue. A signal warns past ten listeners, hence the copy.
        const copy = AbortSignal.any([outer]);
        copy.addEventListener('abort', rejectIfOverdue);
        this.#stopListening = () => copy.removeEventListener('abort', rejectIfOverdue);
      });
    });
    this.#overdue.catch(() => {});
  }

  async run<R>(work: (scope: Scope) => Promise<R>): Promise<R> {
    const scope = this.#scope;
    const job = this.#job;
    const release = scope.hold(() => `job ${job.id} (${job.name}) of queue ${job.queueName}`);
    const commit = scope.commit.bind(scope);
    // On the scope itself, because a job that works in steps commits them with `scope.commit()`.
    scope.commit = () => this.#checkMayCommit().then(commit);

    let result: R;
    let json: string | undefined;
    try {
      result = await Promise.race([scope.enter(() => work(scope)), this.#overdue]);
      await Promise.race([scope.callsEnded(), this.#overdue]);
      json = serializeResult(job, result);
      // A commit that has begun is never given up on, since the job would then run twice.
      await scope.commit();
    } catch (thrown) {
      const error = asThrown(thrown);
      // Before the cleanups, because a rollback can be stuck behind the query that made the job overdue.
      const outcome = await this.#outcomeOf(error);
      await this.#close(release, { error });
      throw outcome;
    }
    await this.#close(release);
    return this.#storable(result, json);
  }

  async #checkMayCommit(): Promise<void> {
    if (this.#scope.needsCommit) await Promise.race([this.#lock.confirm(), this.#overdue]);
    if (this.#lock.loss) throw this.#lock.loss;
    if (this.#isOverdue()) throw this.#scope.parent!.signal.reason;
  }

  /** Whether the close of a scope above has timed out. The parent's signal tells, unless it had been aborted before. */
  #isOverdue(): boolean {
    const { aborted, reason } = this.#scope.parent!.signal;
    return aborted && (hasCode(reason, 'LIMIT_EXCEEDED') || this.#scope.closed);
  }

  /** What BullMQ is told. An attempt that was interrupted is no failure of the job's. */
  async #outcomeOf(error: unknown): Promise<unknown> {
    const job = this.#job;
    const { loss, givenUp } = this.#lock;
    if (loss) await this.#report(loss);
    else if (!this.#isOverdue() || !workerOf(job)) return error;
    else if (!givenUp) {
      // Early releases of BullMQ 5 lack moveToWait. If the move fails, the lock expires and the job stalls.
      await (job.moveToWait?.(job.token) ?? job.moveToDelayed(Date.now(), job.token)).catch(this.#report);
    }
    return leftForAnotherWorker(error);
  }

  async #close(release: () => void, failure?: { error: unknown }): Promise<void> {
    release();
    // Failing the job here would retry work that has committed, or hide the error that BullMQ acts on.
    await this.#scope.close(failure).catch(this.#report);
    this.#lock.stop();
    this.#stopListening?.();
  }

  /** A commit hook or a cleanup may have changed the result, as when an ORM fills in a bigint id. */
  async #storable<R>(result: R, jsonBeforeCommit: string | undefined): Promise<R> {
    try {
      if (typeof result === 'object') serializeResult(this.#job, result);
      return result;
    } catch (error) {
      await this.#report(error);
      return JSON.parse(jsonBeforeCommit ?? 'null');
    }
  }
}

/** Makes BullMQ record nothing and count no attempt. Of the errors that do so, every release knows this one. */
function leftForAnotherWorker(cause: unknown): Error {
  // The first releases of BullMQ 5 look for the name in the message.
  return controlError('DelayedError', 'DelayedError', cause);
}

/** BullMQ tells its control errors by class, name or message, so a provider's error must not arrive wrapped. */
function asThrown(error: unknown): unknown {
  return hasCode(error, 'PROVIDER_FAILED') && error.cause instanceof Error ? error.cause : error;
}

function hasCode(error: unknown, code: DependencyError['code']): error is DependencyError {
  return error instanceof DependencyError && error.code === code;
}
