import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cp, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { checkout, installPacked } from '../support/packed.js';

const PACKAGES = ['bullmq', 'express', 'pg', 'zod'];
const TRANSFORM = ['@types/express', '@types/pg', 'magic-string', 'oxc-parser', 'oxc-resolver', 'tsx'];

/** A copy of the shop outside the checkout, on the packed package, run by the checkout's own scripts. */
export async function installShop() {
  const { scripts } = JSON.parse(await readFile(join(checkout, 'package.json'), 'utf8'));
  const manifest = { name: 'app', type: 'module', scripts: { ...scripts, build: 'node -e 0' } };
  const project = await installPacked({
    files: { 'package.json': JSON.stringify(manifest) },
    link: [...PACKAGES, ...TRANSFORM],
  });
  for (const folder of ['docs/examples/shop', 'docs/examples/support']) {
    await cp(join(checkout, folder), join(project.dir, folder), { recursive: true });
  }

  const running = new Set<number>();
  /** Runs a script in a process group of its own. With `npm: false`, the child is Node itself. */
  function start(script: string, env: NodeJS.ProcessEnv = {}, { npm = false } = {}) {
    const [command, ...args] = npm ? ['npm', 'run', '--silent', script] : ['sh', '-c', scripts[script]];
    const child = spawn(command, args, {
      cwd: project.dir,
      detached: true,
      env: { ...process.env, DATABASE_URL: '', HOST: '127.0.0.1', PORT: '0', ...env },
    });
    running.add(child.pid!);
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
    const ended = once(child, 'close').then(([code]) => {
      running.delete(child.pid!);
      return { code, output };
    });
    /** Waits for the pattern, and gives its first group. */
    async function printed(pattern: RegExp) {
      await vi.waitUntil(() => pattern.test(output) || !running.has(child.pid!), 110_000);
      expect(output).toMatch(pattern);
      return pattern.exec(output)![1]!;
    }
    return { child, ended, printed, output: () => output };
  }
  function killAll() {
    for (const pid of running) process.kill(-pid, 'SIGKILL');
  }
  return { ...project, start, killAll };
}

export type Shop = Awaited<ReturnType<typeof installShop>>;
export const LISTENING = /listening on (\S+)\n/;
