// Runs one PostgreSQL for as long as the parent stays connected. The kernel closes the channel even when
// the parent is killed, so the clean-up always happens. Plain JavaScript, so that it needs no loader.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { findPrograms, serverAccount, temporaryRoot } from './postgres-host.js';

const SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'max_connections=200',
  'fsync=off',
];

const stopping = new AbortController();
const stopped = once(stopping.signal, 'abort');
for (const event of ['disconnect', 'SIGINT', 'SIGTERM', 'SIGHUP']) process.on(event, () => stopping.abort());
if (!process.connected) stopping.abort();

/** Runs a program to its end, which a stop brings forward. `onLog` sees all that it has logged so far. */
async function run(program, args, options, onLog) {
  stopping.signal.throwIfAborted();
  const child = spawn(program, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    log = (log + text).slice(-4000);
    onLog?.(log);
  });
  // To PostgreSQL, SIGQUIT means: end every backend and exit, with no checkpoint.
  void stopped.then(() => child.kill('SIGQUIT'));
  const [code] = await once(child, 'close');
  if (code !== 0) throw new Error(`${program} failed.\n${log.trim()}`);
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

let reported = false;
function report(message) {
  if (!reported && process.connected) process.send(message, () => {});
  reported = true;
}

async function serve(folder, account) {
  const bin = findPrograms(account);
  const password = randomBytes(18).toString('hex');
  const passwordFile = join(folder, 'password');
  writeFileSync(passwordFile, password, { mode: 0o600 });
  // The folder goes last, so that the account cannot swap the file before root is done with it.
  if (account) for (const path of [passwordFile, folder]) chownSync(path, account.uid, account.gid);

  // A bare environment: PGDATA, PGPORT and the locale belong to the user's own PostgreSQL.
  const options = { ...account, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: 'C' } };
  const access = ['--username=postgres', '--pwfile=password', '--auth=scram-sha-256'];
  await run(join(bin, 'initdb'), ['-D', 'data', '--encoding=UTF8', '--no-sync', ...access], options);

  for (let attempt = 1; ; attempt++) {
    const port = await freePort();
    const settings = [...SETTINGS, `port=${port}`].flatMap((setting) => ['-c', setting]);
    try {
      return await run(join(bin, 'postgres'), ['-D', 'data', ...settings], options, (log) => {
        if (log.includes('ready to accept connections')) {
          report({ url: `postgres://postgres:${password}@127.0.0.1:${port}/postgres` });
        }
      });
    } catch (error) {
      // Another program can take the port between the probe and the server.
      if (attempt === 5 || !error.message.includes('could not bind')) throw error;
    }
  }
}

let folder;
try {
  const account = serverAccount();
  folder = mkdtempSync(join(temporaryRoot(account), 'scopewire-postgres-'));
  await serve(folder, account);
} catch (error) {
  if (reported && !stopping.signal.aborted) console.error(error.message);
  report({ error: error.message });
} finally {
  if (folder) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  process.channel?.unref();
}
