import { spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as bullmq from 'bullmq';
import * as bullmq5 from 'bullmq5';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { startPostgres } from '../../docs/examples/support/postgres.js';

interface Backend {
  library: typeof bullmq;
  connection: object;
  stop(): Promise<void>;
}

async function postgres(): Promise<Backend> {
  const server = await startPostgres();
  return {
    // The classes differ from the Redis ones only in their connection type.
    library: { ...bullmq, ...(bullmq.withBackend(bullmq.createPostgresBackend) as object) },
    connection: { connectionString: server.url, migrate: true },
    stop: () => server.stop(),
  };
}

async function redis(library: unknown): Promise<Backend> {
  const dir = mkdtempSync(join(tmpdir(), 'scopewire-redis-'));
  const path = join(dir, 'socket');
  const server = spawn('redis-server', ['--port', '0', '--unixsocket', path, '--save', '', '--dir', dir]);
  const closed = new Promise((resolve) => server.once('close', resolve));
  async function stop() {
    server.kill();
    await closed;
    rmSync(dir, { recursive: true });
  }

  let log = '';
  try {
    await once(server, 'spawn');
    await new Promise((resolve, reject) => {
      server.stdout.on('data', (text) => /ready to accept connections/i.test((log += text)) && resolve(log));
      void closed.then(() => reject(new Error(log)));
    });
  } catch (cause) {
    await stop();
    throw new Error('redis-server did not start. With CI set these specs never skip: install it.', { cause });
  }
  return { library: library as typeof bullmq, connection: { path }, stop };
}

const noRedis = !process.env.CI && !!spawnSync('redis-server', ['--version']).error;

export const backends = [
  { name: 'BullMQ 6 on PostgreSQL', start: postgres, skip: false },
  { name: 'BullMQ 6 on Redis', start: () => redis(bullmq), skip: noRedis },
  { name: 'BullMQ 5 on Redis', start: () => redis(bullmq5), skip: noRedis },
];

/** Runs a backend for the specs of the enclosing `describe`. */
export function useBackend({ start, skip }: (typeof backends)[number]) {
  let backend: Backend;
  beforeAll(async () => {
    if (!skip) backend = await start();
  });
  afterAll(() => backend?.stop());

  /** A worker on a new queue, or on the named one. */
  async function serve(processor: bullmq.Processor, options = {}, name: string = randomUUID()) {
    const { library, connection } = backend;
    const queue = new library.Queue(name, { connection });
    const worker = new library.Worker(name, processor, { connection, ...options });
    onTestFinished(async () => {
      await worker.close();
      await queue.close();
    });
    const errors: Error[] = [];
    worker.on('failed', (_job, error) => errors.push(error));
    await Promise.all([queue.waitUntilReady(), worker.waitUntilReady()]);

    /** Adds a job, and gives BullMQ's record of it once the worker has emitted `event` for it. */
    async function run(event: 'completed' | 'failed', data = {}, jobOptions = {}) {
      const jobId = randomUUID();
      const ended = new Promise((resolve) => worker.on(event, (job) => job?.id === jobId && resolve(job)));
      await queue.add('work', data, { jobId, ...jobOptions });
      await ended;
      return (await queue.getJob(jobId))!;
    }
    return { queue, worker, errors, run };
  }
  return { serve, library: () => backend.library };
}
