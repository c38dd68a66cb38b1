import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Dependency, Scope } from 'scopewire';
import { describe, expect, it, vi } from 'vitest';
import { address, baseUrl, publicUrl } from '../../lib/deploy/plan/address.js';
import { readSettings } from '../../lib/deploy/plan/settings.js';
import { Reader } from '../../lib/deploy/values/reader.js';
import { Secrets } from '../../lib/deploy/values/secrets.js';
import { Values } from '../../lib/deploy/values/values.js';
import {
  deferred,
  echoing,
  file,
  folder,
  mock,
  newRegistry,
  routes,
  send,
  start,
  withServer,
} from './support.js';

const registry = (options = {}) =>
  newRegistry()
    .addServiceType('t', { ...echoing('list'), ...options })
    .addService('user', { type: 't' })
    .addService('order', { type: 't' });
const server = (keys: string) => `deployments: { d: { servers: { s: { ${keys} } } } }`;

describe('addresses', () => {
  it.each([
    [':8080', { host: undefined, port: 8080 }],
    ['8080', { host: undefined, port: 8080 }],
    ['LocalHost:80', { host: 'localhost', port: 80 }],
    ['[::1]:80', { host: '::1', port: 80 }],
    ['unix:/run/a.sock', { path: '/run/a.sock' }],
  ])('reads %s', (text, parsed) => {
    expect(address.parse(text)).toEqual(parsed);
  });

  it.each([
    ['http://users', ':8081', 'http://users:8081/'],
    ['http://users:9000', ':8081', 'http://users:9000/'],
    ['https://users:443/base', ':8081', 'https://users/base'],
    ['http://[::1]/base', ':8081', 'http://[::1]:8081/base'],
    ['http://front', 'unix:/run/a.sock', 'http://front/'],
    ['', ':8081', 'http://localhost:8081/'],
    ['', '10.0.0.7:8081', 'http://10.0.0.7:8081/'],
  ])("a publisher's URL from %j and %j is %s", (base, addr, url) => {
    expect(publicUrl(baseUrl.parse(base), address.parse(addr)!)?.href).toBe(url);
  });

  it('calls a publisher at its base-url, and refuses one that cannot be reached', async () => {
    const { url, requests } = await mock();
    const yaml = (keys) => `
      service-definitions: { order: { type: t, depends-on: [user] } }
      deployments: { d: { servers: { s: { addr: '127.0.0.1:0', published-services: [order] }, users: { ${keys}, published-services: [user] } } } }`;
    const types = registry();
    await start(types, yaml(`base-url: '${url}/base', addr: 'unix:/a.sock'`), 'd.s');
    await (await types.di.resolve<{ list(): Promise<void> }>('user')).list();
    expect(requests[0]!.url).toBe('/base/users');
    await expect(routes(registry(), yaml("addr: 'unix:/a.sock'"), 'd.s')).rejects.toThrow(
      'Give it a "base-url"',
    );
  });

  it('gives apps with one addr one listener, and others their own', async () => {
    const socket = join(folder({}), 'app.sock');
    const { urls, call } = await start(
      registry().addRouter('health', [{ method: 'GET', path: '/health', handler: () => 'ok' }]),
      server(`apps: [{ addr: '127.0.0.1:0', routers: [user-router] }, { addr: 'unix:${socket}', routers: [health] },
        { addr: '127.0.0.1:0', published-services: [order, user] }]`),
    );
    expect(urls).toEqual([expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+$/), `unix:${socket}`]);
    expect([
      (await call('GET /users')).status,
      (await call('GET /orders')).status,
      (await call('GET /health')).status,
    ]).toEqual([200, 200, 404]);
    expect((await send(urls[1]!, 'GET /health')).text).toBe('"ok"');
  });

  it("takes over the socket file of a killed process, but not a live one's or another file", async () => {
    const socket = join(folder({}), 'app.sock');
    const script = "net.createServer().listen(process.argv[1], () => process.kill(process.pid, 'SIGKILL'))";
    await once(spawn(process.execPath, ['-e', script, socket]), 'exit');
    expect(existsSync(socket)).toBe(true);
    const { call } = await start(registry(), server(`addr: 'unix:${socket}', published-services: [user]`));
    await expect(start(registry(), server(`addr: 'unix:${socket}'`))).rejects.toThrow('EADDRINUSE');
    expect((await call('GET /users')).status).toBe(200);

    const other = file('keep');
    await expect(start(registry(), server(`addr: 'unix:${other}'`))).rejects.toThrow('EADDRINUSE');
    expect(existsSync(other)).toBe(true);
  });
});

describe('shutdown', () => {
  it('stops listening, drains, and then closes the container', async () => {
    const [arrived, release] = [deferred(), deferred<string>()];
    const dispose = vi.fn<() => void>();
    const socket = join(folder({}), 'app.sock');
    const types = registry({ create: () => ({ list: () => (arrived.resolve(), release.promise) }), dispose });
    const { call, close } = await start(types, server(`addr: 'unix:${socket}', published-services: [user]`));
    const reply = call('GET /users');
    await arrived.promise;
    const closed = close();
    await expect(call('GET /users')).rejects.toThrow('ENOENT');
    expect(dispose).not.toHaveBeenCalled();
    release.resolve('finished');
    expect((await reply).data).toBe('finished');
    await Promise.all([closed, close()]);
    expect(dispose).toHaveBeenCalledOnce();
  });

  it('aborts what is still running after shutdown_timeout', async () => {
    const arrived = deferred<AbortSignal>();
    const dispose = vi.fn<() => void>();
    const list = async (_input, scope = Dependency(Scope)) =>
      new Promise(() => arrived.resolve(scope.signal));
    const yaml = withServer('configs: { shutdown_timeout: 50ms }', 'published-services: [user]');
    const { call, close } = await start(registry({ create: () => ({ list }), dispose }), yaml);
    const reply = call('GET /users').catch((error) => error.code);
    const signal = await arrived.promise;
    await expect(close()).rejects.toThrow('after 50 ms');
    expect([await reply, signal.aborted, dispose.mock.calls.length]).toEqual(['ECONNRESET', true, 1]);
  });

  it('waits 30 seconds by default', async () => {
    const values = new Values([], { env: {}, resolvers: new Map(), secrets: new Secrets() });
    expect(await readSettings(new Reader(values))).toMatchObject({
      shutdownTimeout: 30_000,
      remoteTimeout: 30_000,
    });
  });

  it('listens for SIGINT and SIGTERM until it is closed', async () => {
    const counts = () => [process.listenerCount('SIGINT'), process.listenerCount('SIGTERM')];
    const before = counts();
    const { close } = await start(registry(), withServer(''), undefined, { signals: undefined });
    expect(counts()).toEqual(before.map((count) => count + 1));
    await close();
    expect(counts()).toEqual(before);
  });

  it('undoes the start when a listener cannot bind', async () => {
    const dispose = vi.fn<() => void>();
    const socket = join(folder({}), 'first.sock');
    const yaml = server(
      `apps: [{ addr: 'unix:${socket}', routers: [user-router] }, { addr: '127.0.0.1:${(await mock()).port}' }]`,
    );
    await expect(start(registry({ dispose }), yaml)).rejects.toThrow(
      /deploy\.yaml:1:\d+: Cannot listen on .* in use/,
    );
    expect(existsSync(socket)).toBe(false);
    expect(dispose).toHaveBeenCalledOnce();
  });
});
