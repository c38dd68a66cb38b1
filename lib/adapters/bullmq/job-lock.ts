import type { Job } from 'bullmq';
import { workerOf, type WorkerView } from './worker.js';

/** With these a processor gives up its lock on purpose. */
const MOVES = ['moveToDelayed', 'moveToWait', 'moveToWaitingChildren', 'moveToCompleted', 'moveToFailed'];

/**
 * Finds out whether an attempt still has its job's lock, by renewing it. The worker's own events would not do:
 * they name a job and not an attempt, and come too late after a blocked event loop.
 */
export class JobLock {
  /** Set once the lock is known to be lost. */
  loss: Error | undefined;
  readonly #job: Job;
  readonly #onLoss: (loss: Error) => void;
  /** `undefined` when there is no lock to look after, or no longer. */
  #worker: WorkerView | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;
  #moves = 0;
  #stopWaiting: (() => void) | undefined;
  readonly #lost = new Promise<void>((resolve) => (this.#stopWaiting = resolve));

  constructor(job: Job, onLoss: (loss: Error) => void) {
    this.#job = job;
    this.#onLoss = onLoss;
    this.#worker = workerOf(job);
    if (!this.#worker) return;
    for (const name of MOVES) this.#countMoves(name);
    if (!this.#worker.opts.skipLockRenewal) this.#watch(this.#worker.opts);
  }

  /** Whether the processor has moved the job itself, as before a `DelayedError`. */
  get givenUp(): boolean {
    return this.#moves > 0;
  }

  /** Throws if the lock is lost. Otherwise it is now good for a whole `lockDuration`. */
  async confirm(): Promise<void> {
    if (!this.loss) await Promise.race([this.#renew(), this.#lost]);
    if (this.loss) throw this.loss;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#worker = undefined;
  }

  #watch({ lockDuration, lockRenewTime }: WorkerView['opts']): void {
    const interval = lockRenewTime / 2;
    // Counted in ticks and not by the clock, so that a blocked event loop is not taken for a silent server.
    let silence = 0;
    this.#timer = setInterval(() => {
      if (silence >= lockDuration) return this.#lose(`it could not be renewed for ${lockDuration} ms`);
      silence += interval;
      this.#renew().then(
        () => (silence = 0),
        // The worker reports connection errors itself.
        () => {},
      );
    }, interval).unref();
  }

  async #renew(): Promise<void> {
    const worker = this.#worker;
    if (!worker || this.givenUp) return;
    // A closed worker records no result, even though a connection that it shares still answers.
    if (worker.closed) return this.#lose('its worker was closed');
    const renewed = await this.#job.extendLock(this.#job.token!, worker.opts.lockDuration);
    if (!renewed) this.#lose('it expired. Do not block the event loop, or raise lockDuration');
  }

  #lose(why: string): void {
    if (!this.#worker || this.givenUp) return;
    this.stop();
    const { id, name } = this.#job;
    this.loss = new Error(`Job ${id} (${name}) has lost its lock and may be running elsewhere: ${why}.`);
    this.#stopWaiting!();
    this.#onLoss(this.loss);
  }

  #countMoves(name: string): void {
    const move: unknown = Reflect.get(this.#job, name);
    if (typeof move !== 'function') return;
    const value = async (...args: unknown[]): Promise<unknown> => {
      // From the start of the call, because a renewal may overtake its answer.
      this.#moves++;
      let moved: unknown = false;
      try {
        return (moved = await move.apply(this.#job, args));
      } finally {
        if (moved === false) this.#moves--;
      }
    };
    Object.defineProperty(this.#job, name, { value, configurable: true, writable: true });
  }
}
