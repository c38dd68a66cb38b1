import type { Job } from 'bullmq';
import { controlError, workerOf } from './worker.js';

// JSON.stringify writes a NUL and a lone surrogate as escapes, both of which PostgreSQL's jsonb refuses.
const REFUSED_BY_JSONB = /(?<!\\)(?:\\\\)*\\u(?:0000|d[89a-f])/;

/** The JSON that BullMQ will store as the job's result. Throws if it will not be able to. */
export function serializeResult(job: Job, result: unknown): string | undefined {
  try {
    const json: string | undefined = JSON.stringify(result);
    if (json !== undefined && isOnPostgres(job) && REFUSED_BY_JSONB.test(json)) {
      throw new TypeError('PostgreSQL refuses a string with a NUL character or half a surrogate pair');
    }
    return json;
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    // A retry would repeat the job's side effects, only to return the same thing.
    throw controlError(
      'UnrecoverableError',
      `BullMQ cannot store the result of job ${job.id} (${job.name}): ${reason}. Return plain JSON data, or nothing.`,
      cause,
    );
  }
}

function isOnPostgres(job: Job): boolean {
  return workerOf(job)?.getBackend?.().constructor.name.includes('Postgres') ?? false;
}
