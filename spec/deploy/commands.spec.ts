import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { installPacked } from '../support/packed.js';
import { dedent, send } from './support.js';

const app = `
  import { DependencyConfigurator } from 'scopewire';
  import { configKey, ServiceError, ServiceRegistry } from 'scopewire/deploy';

  class Users {
    async list() {
      console.log('called');
      return new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
    }
    async get() {
      throw new ServiceError(503, 'BUSY', await registry.di.resolve(configKey('message', 'unset')));
    }
  }
  export const registry = new ServiceRegistry(new DependencyConfigurator())
    .addMiddlewareType('auth', () => [])
    .addServiceType('orders', { create: () => ({}), convention: 'rpc', expose: ['place'] })
    .addServiceType('users', {
      class: Users,
      create: () => (console.log('built'), new Users()),
      dispose: () => console.log('disposed'),
    });
  export const again = async () => registry;`;

const files = {
  'app.js': app,
  'commonjs/package.json': '{}',
  'commonjs/app.ts': app,
  'slow.js': `
    import { DependencyConfigurator } from 'scopewire';
    import { ServiceRegistry } from 'scopewire/deploy';
    const signalled = () => new Promise((resolve) => {
      const timer = setTimeout(resolve, 50_000);
      process.once('SIGTERM', () => resolve(clearTimeout(timer)));
      console.log('waiting');
    });
    export const registry = new ServiceRegistry(new DependencyConfigurator())
      .addMiddlewareType('auth', async () => (process.env.SLOW === 'middleware' && (await signalled()), []))
      .addServiceType('orders', { create: () => ({}) })
      .addServiceType('users', {
        create: async () => (process.env.SLOW === 'service' && (await signalled()), { list() {} }),
        dispose: () => console.log('disposed'),
      });`,
  'leaky.js': `
    import { DependencyConfigurator } from 'scopewire';
    import { ServiceRegistry } from 'scopewire/deploy';
    const di = new DependencyConfigurator().addScoped('lock', { *useGenerator() { yield 1; console.log('released'); } });
    export const registry = new ServiceRegistry(di);`,
  'bare.yaml': 'deployments: { d: { servers: { s: } } }',
  'empty.js': 'export const di = {};',
  'one.yaml': dedent(`
    configs: { message: Later. }
    service-definitions:
      user-service: { type: users }
      order-service: { type: orders, depends-on: [user-service] }
    router-definitions:
      user-router: { middlewares: [auth] }
    deployments:
      split:
        servers:
          users: { base-url: 'http://127.0.0.1:1', addr: '127.0.0.1:0', published-services: [user-service] }`),
  'two.yaml':
    "deployments: { split: { servers: { shop: { addr: ':${PORT:80}', published-services: [order-service] } } } }",
  'twice.yaml':
    "deployments: { more: { servers: { users: { addr: ':0', published-services: [user-service] } } } }",
  'open.yaml': dedent(`
    service-definitions:
      order-service: { type: orders, depends-on: [billing], router: { middlewares: [auth] } }
    external-service-definitions:
      billing: { url: 'http://127.0.0.1:1' }
    deployments:
      d:
        servers:
          s: { addr: ':0', published-services: [order-service], reverse-proxies: [{ prefix: /old, target: 'http://127.0.0.1:1' }] }`),
  'wrong.yaml': 'service-definitions:\n  db: { type: usres, confg: {} }',
};
const main = 'node_modules/scopewire/dist/cli/main.js';

let project: Awaited<ReturnType<typeof installPacked>>;
beforeAll(
  async () =>
    void (project = await installPacked({
      files,
      link: ['express', 'http-proxy-middleware', 'tsx', 'yaml', 'zod'],
    })),
);
const scopewire = (line: string) => project.run('node', [main, ...line.split(' ')]);

describe('scopewire routes', () => {
  it('prints the routes with their middleware, and builds nothing', async () => {
    const { code, stdout } = await scopewire('routes one.yaml --app app.js');
    expect([code, stdout]).toEqual([
      0,
      dedent(`
        split.users

        Listener 127.0.0.1:0
          GET  /users      user-service.list  auth
          GET  /users/:id  user-service.get   auth

        Services
          user-service  local
        `),
    ]);
  });

  it('prints which services are remote', async () => {
    const { stdout } = await scopewire(
      'routes one.yaml two.yaml --app app.js --export again --server split.shop',
    );
    expect(stdout).toContain('order-service  local\n  user-service   remote  split.users\n');
  });
});

describe('scopewire check', () => {
  it('checks every server, starts nothing, and says what it could not check', async () => {
    expect(await scopewire('check one.yaml two.yaml --app app.js')).toMatchObject({
      code: 0,
      stdout:
        'No problems in split.users, split.shop.\nNot checked: the methods of order-service. Give each type "class" or "methods".\n',
    });
  });

  it('prints every problem, of form and of meaning', async () => {
    const { code, stdout, stderr } = await scopewire('check one.yaml wrong.yaml --app app.js');
    expect(code).toBe(1);
    expect(stdout + stderr).toBe(
      dedent(`
        The deployment has 2 problems:
          wrong.yaml:2:15: Unknown service type "usres". Did you mean "users"?
          wrong.yaml:2:22: Unknown key "confg" in service-definitions.db. Did you mean "config"?
        `),
    );
  });
});

describe('scopewire serve', () => {
  it.each([
    ['app.js', 'SIGTERM'],
    ['commonjs/app.ts', 'SIGINT'],
  ] as const)('runs the only server from %s, and drains it on %s', async (module, signal) => {
    const child = spawn(process.execPath, [main, 'serve', 'one.yaml', '--app', module], { cwd: project.dir });
    onTestFinished(() => void child.kill('SIGKILL'));
    const closed = once(child, 'close');
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));

    await expect
      .poll(() => output, { timeout: 50_000 })
      .toMatch(/split\.users is listening on 127\.0\.0\.1:0, port \d+\n/);
    const url = `http://127.0.0.1:${/port (\d+)/.exec(output)![1]}`;
    expect((await send(url, 'GET /users/1')).error).toEqual({ code: 'BUSY', message: 'Later.' });
    const reply = send(url, 'GET /users');
    await expect.poll(() => output, { timeout: 50_000 }).toContain('called');
    child.kill(signal);
    expect((await reply).data).toBe(signal);
    expect(await closed).toEqual([0, null]);
    expect(output).toMatch(/called\ndisposed\n$/);
  });

  it.each(['service', 'middleware'])('cleans up on a signal while a %s is starting', async (SLOW) => {
    const options = { cwd: project.dir, env: { ...process.env, SLOW } };
    const child = spawn(process.execPath, [main, 'serve', 'one.yaml', '--app', 'slow.js'], options);
    onTestFinished(() => void child.kill('SIGKILL'));
    const closed = once(child, 'close');
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));

    await expect.poll(() => output, { timeout: 50_000 }).toContain('waiting');
    child.kill('SIGTERM');
    expect(await closed).toEqual([0, null]);
    expect(output).toBe('waiting\ndisposed\nA signal stopped split.users while it was starting.\n');
  });

  it('exits with 1, having built nothing, when the deployment is wrong', async () => {
    expect(await scopewire('serve one.yaml wrong.yaml --app app.js')).toMatchObject({ code: 1, stdout: '' });
  });
});

describe('a hazard', () => {
  it.each(['routes', 'check'])('is a warning of %s, printed once', async (command) => {
    const { code, stderr } = await scopewire(
      `${command} one.yaml twice.yaml --app app.js${command === 'check' ? '' : ' --server split.users'}`,
    );
    expect([code, stderr.match(/^Warning \w+/gm)]).toEqual([0, ['Warning UNLISTED_ROUTE']]);
  });

  it.each(['routes', 'check'])('that only a request sets off is a warning of %s too', async (command) => {
    const { code, stderr } = await scopewire(`${command} open.yaml --app app.js`);
    expect([code, stderr.match(/^Warning \w+/gm)]).toEqual([
      0,
      ['Warning INPUT_CONFLICT', 'Warning EXTERNAL_ERROR', 'Warning UNTRUSTED_PROXY'],
    ]);
  });

  it.each(['serve', 'routes', 'check'])('fails %s --strict, which builds nothing', async (command) => {
    expect(await scopewire(`${command} one.yaml --app app.js --strict`)).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('(UNLISTED_ROUTE)'),
    });
  });

  it('of the container fails check --strict too', async () => {
    expect((await scopewire('check bare.yaml --app leaky.js')).code).toBe(0);
    expect(await scopewire('check bare.yaml --app leaky.js --strict')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Warning SKIPPED_CLEANUP'),
    });
  });
});

describe('usage', () => {
  it.each(['serve --help', 'routes -h', 'check --app app.js --help'])('%s prints help', async (line) => {
    expect(await scopewire(line)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('--server <name>'),
    });
  });

  it.each([
    ['serve --app app.js', 'Name one or more deployment files'],
    ['serve one.yaml', 'with --app'],
    ['routes one.yaml --app app.js --sever x', "Unknown option '--sever'"],
    ['routes nope.yaml --app app.js', 'nope.yaml: No such file'],
    ['routes one.yaml --app nope.js', 'There is no file'],
    ['routes one.yaml --app empty.js', 'exports no ServiceRegistry. It exports: di.'],
    ['serve one.yaml two.yaml --app app.js', 'Say which server is meant: split.users, split.shop.'],
    ['check one.yaml --app app.js --server split.user', 'Did you mean "split.users"?'],
  ])('%s exits with 2', async (line, message) => {
    expect(await scopewire(line)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});
