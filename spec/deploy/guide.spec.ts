// Follows "A first deployment" from an empty folder. The packages that it installs are linked in, and its ports are free ones.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmod, mkdir, rm, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { blocksOf, read } from '../docs/pages.js';
import { installPacked } from '../support/packed.js';
import { mock } from './support.js';

const hasTools = spawnSync('sh', ['-c', 'curl --version']).status === 0;
const env = {
  ...process.env,
  NODE_PATH: '',
  no_proxy: '*',
  npm_config_offline: 'true',
  npm_config_update_notifier: 'false',
};

async function withFreePorts(text: string): Promise<string> {
  const ports = new Map<string, Awaited<ReturnType<typeof mock>>>();
  for (const port of new Set(text.match(/\b808\d\b/g))) ports.set(port, await mock());
  for (const { server } of ports.values()) await once(server.close(), 'close');
  return text.replaceAll(/\b808\d\b/g, (port) => ports.get(port)!.port);
}

/** Starts a command as a terminal would, in a process group of its own, and gives its first line. */
async function inTerminal(command: string, cwd: string): Promise<string> {
  const child = spawn('sh', ['-c', command], { cwd, env, detached: true });
  const closed = once(child, 'close');
  onTestFinished(async () => {
    if (child.exitCode === null) process.kill(-child.pid!, 'SIGINT');
    await closed;
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  await expect.poll(() => output, { timeout: 60_000 }).toContain('\n');
  return output;
}

it.skipIf(!hasTools && !process.env.CI)(
  'the guide leads to a curl that answers, as a monolith and then split',
  async () => {
    const section = /## A first deployment\n([^]*?)\n## /.exec(read('docs/deployment.md'))![1]!;
    const project = await installPacked();
    await rm(join(project.dir, 'package.json'));
    const done: string[] = [];

    async function install(packages: string[]) {
      await project.link(packages.map((name) => name.split('@')[0]!).filter((name) => name !== 'scopewire'));
      const command = join(project.dir, 'node_modules/scopewire', manifest.bin.scopewire);
      await chmod(command, 0o755);
      await mkdir(join(project.dir, 'node_modules/.bin'));
      await symlink(command, join(project.dir, 'node_modules/.bin/scopewire'));
    }
    async function run(command: string): Promise<string> {
      if (command.startsWith('npm install ')) return install(command.split(' ').slice(2)).then(() => '');
      if (command.includes(' serve ')) return inTerminal(command, project.dir);
      const { code, stdout, stderr } = await project.run('sh', ['-c', command], { env });
      if (code !== 0) throw new Error(`${command} ended with code ${code}:\n${stderr}`);
      return stdout + stderr;
    }

    for (const { language, flags, code } of blocksOf(await withFreePorts(section))) {
      if (flags[0]?.startsWith('file=')) await project.write({ [flags[0].slice('file='.length)]: code });
      for (const command of language === 'sh' ? code.trim().split('\n') : []) await run(command);
      for (const step of language === 'console' ? code.split(/^\$ /m).slice(1) : []) {
        const [command, ...shown] = step.trim().split('\n');
        expect((await run(command!)).trim()).toBe(shown.join('\n'));
        done.push(/curl|routes|(?<=--server )\S+/.exec(command!)![0]);
      }
    }
    expect(done).toEqual(['monolith.all', 'curl', 'curl', 'split.users', 'split.shop', 'curl', 'routes']);
  },
  180_000,
);
