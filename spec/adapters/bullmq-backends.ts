import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createPostgresBackend, Queue, withBackend, Worker } from 'bullmq';
import { startPostgres } from '../../docs/examples/support/postgres.js';

export interface Backend {
  Queue: typeof Queue;
  Worker: typeof Worker;
  connection: object;
  stop(): Promise<void>;
}

async function postgres(): Promise<Backend> {
  const server = await startPostgres();
  return {
    // The classes differ from the Redis ones only in their connection type.
    ...(withBackend(createPostgresBackend) as unknown as Pick<Backend, 'Queue' | 'Worker'>),
    connection: { connectionString: server.url, migrate: true },
    stop: () => server.stop(),
  };
}

async function redis(): Promise<Backend> {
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
  return { Queue, Worker, connection: { path }, stop };
}

export const backends = [
  { name: 'PostgreSQL', start: postgres, skip: false },
  { name: 'Redis', start: redis, skip: !process.env.CI && !!spawnSync('redis-server', ['--version']).error },
];
