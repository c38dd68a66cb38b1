import { Server } from 'node:net';
import type { DependencyConfigurator } from '../../index.js';
import { checkOptions, type Closable, type ShutdownOptions } from './options.js';
import { ServerDrain } from './server-drain.js';

const DEFAULT_TIMEOUT = 30_000;
// Rollbacks and pools still need a moment when running work has used up the timeout.
const CLEANUP_GRACE = 2000;
// A longer delay overflows, and the timer fires at once.
const MAX_TIMEOUT = 2 ** 31 - 1 - CLEANUP_GRACE;

interface Drain {
  done: Promise<unknown>;
  force?(): void;
}

/**
 * Stops the servers and workers taking work, waits for what they have, then closes the container. Every
 * step runs; if any failed or the time ran out, it rejects with one `AggregateError`.
 *
 * @example
 * await shutdown(di, { servers: [server], workers: [worker], timeout: 10_000 });
 */
export async function shutdown(di: DependencyConfigurator, options: ShutdownOptions = {}): Promise<void> {
  checkOptions(di, options);
  const { servers = [], workers = [] } = options;
  const timeout = Math.min(options.timeout ?? DEFAULT_TIMEOUT, MAX_TIMEOUT);
  const deadline = performance.now() + timeout;
  const errors: unknown[] = [];

  const running = new Map<string, Drain>([
    ...servers.map((server, i) => [`servers[${i}]`, drain(server)] as const),
    ...workers.map((worker, i) => [`workers[${i}]`, drain(worker)] as const),
  ]);
  const drained = [...running].map(([name, { done }]) =>
    done.catch((error: unknown) => errors.push(error)).then(() => running.delete(name)),
  );
  if (!(await settlesWithin(timeout, Promise.all(drained)))) {
    errors.push(new Error(`Still busy after ${timeout} ms: ${[...running.keys()].join(', ')}.`));
  }

  const left = Math.max(0, Math.round(deadline - performance.now()));
  const closed = di.close({ timeout: left }).catch((error: unknown) => errors.push(error));
  for (const each of running.values()) each.force?.();
  if (!(await settlesWithin(left + CLEANUP_GRACE, closed))) {
    errors.push(
      new Error('A cleanup never finished. Is a pool waiting for a connection that was not released?'),
    );
  }
  if (errors.length > 0) throw new AggregateError(errors, `Shutdown was not clean. ${summary(errors)}`);
}

function drain(source: Closable): Drain {
  if (source instanceof Server) return new ServerDrain(source);
  const done = new Promise((resolve) => resolve(source.close()));
  // A Fastify instance runs its own hooks, and the server inside it needs draining like any other.
  const { server } = source as { server?: unknown };
  if (!(server instanceof Server) || !('addHook' in source)) return { done };
  const inner = new ServerDrain(server);
  return { done: Promise.all([done, inner.done]), force: () => inner.force() };
}

function settlesWithin(timeout: number, work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout;
  const expired = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, timeout, false)));
  return Promise.race([work.then(() => true), expired]).finally(() => clearTimeout(timer));
}

function summary(errors: unknown[]): string {
  return errors.map((error) => (error instanceof Error ? error.message : String(error))).join(' ');
}
