import type { Job } from 'bullmq';

/** What this adapter reads of a `Worker`. BullMQ gives a processor no public way to its worker. */
export interface WorkerView {
  readonly opts: { lockDuration: number; lockRenewTime: number; skipLockRenewal?: boolean };
  readonly closed?: boolean;
  /** From BullMQ 6. */
  getBackend?(): object;
}

/** The worker that took the job. A test's stand-in for a job has none, and nor has a sandboxed processor's copy. */
export function workerOf(job: Job): WorkerView | undefined {
  const worker: WorkerView | undefined = Reflect.get(job, 'queue');
  return job.token && worker?.opts?.lockDuration ? worker : undefined;
}

/** BullMQ knows its control errors by name too, so this adapter need not load the copy that the worker uses. */
export function controlError(
  name: 'DelayedError' | 'UnrecoverableError',
  message: string,
  cause: unknown,
): Error {
  return Object.assign(new Error(message, { cause }), { name });
}
