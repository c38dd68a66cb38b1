import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { transformSync } from 'esbuild';
import { Client } from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { findPrograms } from '../../docs/examples/support/postgres-host.js';
import { startPostgres } from '../../docs/examples/support/postgres.js';

async function inspect(url: string) {
  const client = new Client(url);
  await client.connect();
  const { rows } = await client.query(`select current_setting('data_directory') as data,
    current_setting('listen_addresses') as addresses, current_setting('unix_socket_directories') as sockets,
    split_part(pg_read_file('postmaster.pid'), E'\n', 1)::int as pid`);
  await client.end();
  return { ...rows[0], folder: dirname(rows[0].data) };
}

function expectGone({ pid, folder }) {
  expect(() => process.kill(pid, 0)).toThrow('ESRCH');
  expect(fs.existsSync(folder)).toBe(false);
}

it('serves on loopback only, behind a password, and is gone after stop', async () => {
  const postgres = await startPostgres();
  const server = await inspect(postgres.url);
  expect(server).toMatchObject({ addresses: '127.0.0.1', sockets: '' });
  await expect(inspect(postgres.url.replace('@', 'x@'))).rejects.toThrow('password authentication failed');

  await Promise.all([postgres.stop(), postgres.stop()]);
  expectGone(server);
});

describe.skipIf(process.platform === 'win32')('finding the programs', () => {
  /** A folder of shell scripts. */
  function folderOf(scripts: Record<string, string>, mode = 0o755) {
    const folder = fs.realpathSync(fs.mkdtempSync('/tmp/scopewire-programs-'));
    onTestFinished(() => fs.rmSync(folder, { recursive: true }));
    fs.chmodSync(folder, mode);
    for (const [name, script] of Object.entries(scripts)) {
      fs.writeFileSync(join(folder, name), `#!/bin/sh\n${script}`, { mode: 0o755 });
    }
    return folder;
  }
  const SERVER = { initdb: 'echo broken >&2; exit 1', postgres: '' };
  function setPath(...folders: string[]) {
    vi.stubEnv('PATH', folders.join(delimiter));
    onTestFinished(() => void vi.unstubAllEnvs());
  }

  it('takes a server on PATH, and else the one that pg_config names', () => {
    const [onPath, configured] = [folderOf(SERVER), folderOf(SERVER)];
    const clientTools = folderOf({ initdb: '', pg_config: `echo ${configured}` });
    setPath(clientTools, onPath);
    expect(findPrograms()).toBe(onPath);
    setPath(clientTools);
    expect(findPrograms()).toBe(configured);
  });

  it.runIf(fs.existsSync('/usr/lib/postgresql'))("takes Debian's, which is not on PATH", () => {
    setPath(folderOf({}));
    expect(findPrograms()).toMatch(/^\/usr\/lib\/postgresql\/\d+\/bin$/);
  });

  it('passes over a server that a borrowed account cannot read', () => {
    const [hidden, open] = [folderOf(SERVER, 0o700), folderOf(SERVER)];
    const account = { uid: 65534, gid: 65534 };
    expect(findPrograms(account, [hidden, open])).toBe(open);
    expect(() => findPrograms(account, [hidden])).toThrow(`no other account can read ${hidden}`);
  });

  it('says how to install one', () => {
    expect(() => findPrograms(undefined, [folderOf({})])).toThrow('apt-get install postgresql');
  });

  it('says why a server did not start, and what to do without one', async () => {
    setPath(folderOf(SERVER), process.env.PATH!);
    await expect(startPostgres()).rejects.toThrow(/initdb failed\.\nbroken\n.*set DATABASE_URL/);
  });
});

describe.runIf(process.platform === 'linux')('in a private checkout', () => {
  const isRoot = process.getuid?.() === 0;
  let checkout: string;

  beforeAll(() => {
    checkout = fs.mkdtempSync(join(isRoot ? '/tmp' : tmpdir(), 'scopewire-checkout-'));
    fs.cpSync('docs/examples/support', join(checkout, 'docs/examples/support'), { recursive: true });
    const source = fs.readFileSync('docs/examples/support/postgres.ts', 'utf8');
    const files = {
      'package.json': '{ "type": "module" }',
      'docs/examples/support/postgres.js': transformSync(source, { loader: 'ts' }).code,
      'main.js': `import { startPostgres } from './docs/examples/support/postgres.js';
        console.log(await startPostgres().then(({ url }) => url, String));
        process.stdin.resume();`,
    };
    for (const [path, text] of Object.entries(files)) fs.writeFileSync(join(checkout, path), text);
    // The running Node may be in a home folder that nobody else can enter.
    fs.copyFileSync(process.execPath, join(checkout, 'node'));
    execFileSync('chmod', ['-R', 'go-rwx', checkout]);
  });
  afterAll(() => fs.rmSync(checkout, { recursive: true, force: true }));

  async function launch(options = {}) {
    const child = spawn(join(checkout, 'node'), ['main.js'], { cwd: checkout, detached: true, ...options });
    onTestFinished(() => void child.kill('SIGKILL'));
    const [line] = await once(createInterface(child.stdout), 'line');
    return { child, line };
  }
  const eventuallyGone = (server) => vi.waitFor(() => expectGone(server), 30_000);

  it.each(['SIGINT', 'SIGTERM', 'SIGKILL'])(
    'leaves nothing after %s to the process group',
    async (signal) => {
      const { child, line } = await launch();
      const server = await inspect(line);
      expect(fs.existsSync(server.folder)).toBe(true);
      process.kill(-child.pid!, signal);
      await eventuallyGone(server);
    },
  );

  it('lets a program end that never calls stop, with a TMPDIR as private as the checkout', async () => {
    const { child, line } = await launch({ env: { ...process.env, TMPDIR: checkout } });
    const server = await inspect(line);
    child.stdin.end();
    expect(await once(child, 'exit')).toEqual([0, null]);
    await eventuallyGone(server);
  });

  it.runIf(isRoot)('runs as an ordinary user', async () => {
    execFileSync('chown', ['-R', 'nobody:', checkout]);
    const { uid, gid } = fs.statSync(checkout);
    const { child, line } = await launch({ uid, gid, env: { PATH: process.env.PATH } });
    const server = await inspect(line);
    expect(fs.statSync(server.data).uid).toBe(uid);
    child.kill('SIGTERM');
    await eventuallyGone(server);
  });
});
