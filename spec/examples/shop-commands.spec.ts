import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Client } from 'pg';
import { afterEach, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { startPostgres } from '../../docs/examples/support/postgres.js';
import { BIN } from '../cli/command.js';
import { installShop, LISTENING, type Shop } from './shop-project.js';

vi.setConfig({ testTimeout: 180_000 });

let shop: Shop;
beforeAll(async () => void (shop = await installShop()));
afterEach(() => shop.killAll());

it('demo shows a commit, a rollback and a job, then runs on generated code', async () => {
  await shop.write({
    'spy.js': `globalThis.Function = new Proxy(Function, {
      construct(target, args) {
        if (new Error().stack.includes('scopewire/dist/')) console.log('[generated]');
        return new target(...args);
      },
    });`,
  });
  const NODE_OPTIONS = `--import ${pathToFileURL(join(shop.dir, 'spy.js')).href}`;
  const { code, output } = await shop.start('demo', { NODE_OPTIONS }, { npm: true }).ended;
  const step = (title: string) => output.split('\n\n').find((text) => text.startsWith(title)) ?? output;

  expect(step('An order commits')).toMatch(
    /-> 201.*Repository<Order>.*committed +Transaction\s+closed +Transaction/s,
  );
  expect(step('An order takes')).toMatch(
    /-> 409.*committed +nothing\s+closed +Transaction\s+Mug: 50 in stock/s,
  );
  expect(step('A job')).toMatch(/Order 1 is confirmed.*OrderService\s+committed +Transaction/s);
  expect(step('200 orders')).toMatch(/\[generated\].*50 committed, 150 rolled back/s);
  expect(step('Shutting down')).toMatch(/Pool.*closed Config\n$/s);
  expect(output).not.toContain('ScopewireWarning');
  expect(code).toBe(0);
});

it('is strict, and passes check --strict', async () => {
  await shop.write({
    'hazard.js': `import { di } from './docs/examples/shop/container.ts';
      di.addScoped('Lock', { *useGenerator() { yield 1; console.log('unlocked'); } });
      await di.scope().resolve('Lock').catch(({ code }) => console.log(code));`,
  });
  const hazard = await shop.run(process.execPath, ['--import', 'scopewire/register', 'hazard.js']);
  expect(hazard.stdout).toBe('SKIPPED_CLEANUP\n');
  const check = await shop.run(process.execPath, [
    BIN,
    'check',
    '--strict',
    'docs/examples/shop/container.ts',
  ]);
  expect(check).toMatchObject({ code: 0, stdout: expect.stringContaining('No problems') });
});

it('demo runs twice on one DATABASE_URL', async () => {
  const postgres = await startPostgres();
  onTestFinished(() => postgres.stop());
  for (const _ of ['first', 'second']) {
    const ended = await shop.start('demo', { DATABASE_URL: postgres.url }, { npm: true }).ended;
    expect(ended).toEqual({ code: 0, output: expect.stringContaining('Starting the shop on DATABASE_URL') });
  }
});

it.each([
  ['Ctrl-C', (pid: number) => process.kill(-pid, 'SIGINT')],
  ['a SIGTERM to npm alone', (pid: number) => process.kill(pid, 'SIGTERM')],
])('start serves until %s, and takes its database with it', async (_name, signal) => {
  const { child, printed, ended } = shop.start('start', {}, { npm: true });
  const products = await fetch(`${await printed(LISTENING)}/products`);
  expect(await products.json()).toHaveLength(3);
  const database = new Client(await printed(/DATABASE_URL=(\S+)/));
  await database.connect();
  const [{ data_directory: files }] = (await database.query('show data_directory')).rows;
  await database.end();
  expect(existsSync(files)).toBe(true);

  signal(child.pid!);
  expect(await ended).toEqual({ code: 0, output: expect.stringMatching(/listening on \S+\n$/) });
  expect(existsSync(files)).toBe(false);
});

it.each([
  ['start:worker', {}, 'Set DATABASE_URL'],
  ['start', { DATABASE_URL: 'mysql://127.0.0.1/shop' }, 'Expected postgres://'],
  ['start', { PORT: 'eighty' }, 'at PORT'],
])('%s with %j says what is wrong', async (script, env, message) => {
  expect(await shop.start(script, env).ended).toEqual({ code: 1, output: expect.stringContaining(message) });
});
