import { setTimeout as sleep } from 'node:timers/promises';
import type { DependencyConfigurator } from '../../index.js';
import { checkOptions, type Closable, type ShutdownOptions } from './options.js';
import { ServerDrain, serverOf } from './server-drain.js';

const DEFAULT_TIMEOUT = 30_000;
// Rollbacks and pools still need a moment when running work has used up the timeout.
const CLEANUP_GRACE = 2000;
// A longer wait overflows, and the timer fires at once.
const MAX_TIMEOUT = 2 ** 31 - 1 - CLEANUP_GRACE;

interface Drain {
  close: () => unknown;
  force?: () => void;
}

/**
 * After `onShutdown` and the `delay`, stops the servers and workers taking work, waits for what they have, then
 * closes the container. Every step runs; if any failed or the time ran out, it rejects with one
 * `AggregateError`.
 *
 * @example
 * await shutdown(di, { servers: [server], workers: [worker], timeout: 10_000 });
 */
export async function shutdown(di: DependencyConfigurator, options: ShutdownOptions = {}): Promise<void> {
  checkOptions(di, options);
  const { servers = [], workers = [], onShutdown } = options;
  const delay = Math.min(options.delay ?? 0, MAX_TIMEOUT);
  const timeout = Math.min(options.timeout ?? DEFAULT_TIMEOUT, MAX_TIMEOUT - delay);
  const deadline = performance.now() + delay + timeout;
  const timeLeft = (): number => Math.max(0, Math.round(deadline - performance.now()));

  const errors: unknown[] = [];
  const busy = new Set<string>();
  async function step(name: string, work: () => unknown): Promise<void> {
    busy.add(name);
    try {
      await work();
    } catch (error) {
      errors.push(error);
    }
    busy.delete(name);
  }

  const drains = [...servers.map(drainOf), ...workers.map(drainOf)];
  const names = [...servers.map((_, i) => `servers[${i}]`), ...workers.map((_, i) => `workers[${i}]`)];
  const announced = onShutdown && step('onShutdown', onShutdown);
  if (announced || delay > 0) await settlesWithin(timeLeft(), Promise.all([announced, sleep(delay)]));

  const drained = drains.map((drain, i) => step(names[i]!, drain.close));
  if (!(await settlesWithin(timeLeft(), Promise.all([announced, ...drained])))) {
    errors.push(new Error(`Still busy after ${timeout} ms: ${[...busy].join(', ')}.`));
  }

  const left = timeLeft();
  const closed = step('container', () => di.close({ timeout: left }));
  for (const drain of drains) drain.force?.();
  // Closing the container interrupts overdue jobs, which their workers then need a moment to give back.
  await settlesWithin(left + CLEANUP_GRACE, Promise.all([closed, ...drained.slice(servers.length)]));
  if (busy.has('container')) {
    errors.push(
      new Error('A cleanup never finished. Is a pool waiting for a connection that was not released?'),
    );
  }
  if (errors.length > 0) throw new AggregateError(errors, `Shutdown was not clean. ${summary(errors)}`);
}

function drainOf(source: Closable): Drain {
  const server = serverOf(source);
  if (!server) return { close: () => source.close() };
  const drain = new ServerDrain(server);
  // A Fastify instance runs its own hooks, and the server inside it needs draining like any other.
  const close = (): Promise<unknown> => Promise.all([drain.close(), source === server || source.close()]);
  return { close, force: () => drain.force() };
}

function settlesWithin(timeout: number, work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout;
  const expired = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, timeout, false)));
  return Promise.race([work.then(() => true), expired]).finally(() => clearTimeout(timer));
}

function summary(errors: unknown[]): string {
  return errors.map((error) => (error instanceof Error ? error.message : String(error))).join(' ');
}
