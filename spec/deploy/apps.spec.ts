// What an app has around its routes: middleware, preflights, probes and forwarding headers.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import cors from 'cors';
import express from 'express';
import { Dependency } from 'scopewire';
import { ServiceError } from 'scopewire/deploy';
import { ExpressRequest, handler } from 'scopewire/express';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { findChromium, launchChromium } from '../inspect/chromium.js';
import {
  deferred,
  echoing,
  folder,
  mock,
  newRegistry,
  problemsOf,
  routes,
  send,
  start,
  withServer,
} from './support.js';

const application = (type = {}) =>
  newRegistry()
    .addServiceType('user', { ...echoing('list', 'get', 'update', 'delete'), ...type })
    .addService('user')
    .addMiddlewareType('cors', (config) => cors(config))
    .addMiddlewareType('auth', () =>
      handler(async (_request, response, next, request = Dependency(ExpressRequest)) => {
        response.append('seen', request.path);
        next(request.get('authorization') ? undefined : new ServiceError(401, 'WHO', 'Who?'));
      }),
    );
const allowed = { authorization: 'yes' };

describe("an app's middleware", () => {
  async function everything() {
    const upstream = await mock((request, response) => request.pipe(response));
    const dir = folder({ 'index.html': 'page', 'a.txt': 'file' });
    const keys = `published-services: [user], reverse-proxies: [{ prefix: /old, target: '${upstream.url}', strip-prefix: true }],
      mount-static: [{ prefix: /files, dir: '${dir}' }], mount-spa: [{ prefix: /app, dir: '${dir}' }]`;
    return { keys, requests: upstream.requests };
  }
  const paths = ['/users', '/old/a', '/files/a.txt', '/app/deep'];

  it.each([(keys) => `middlewares: [auth], ${keys}`, (keys) => `middlewares: [auth], apps: [{ ${keys} }]`])(
    'runs in a scope before its routes, proxies and mounts, and sees the whole path: %#',
    async (server) => {
      const { keys, requests } = await everything();
      const { call, errors } = await start(application(), withServer('', server(keys)));
      for (const path of [...paths, '/OLD//', '/files'])
        expect([path, (await call(`GET ${path}`)).status]).toEqual([path, 401]);
      expect(requests).toEqual([]);
      for (const path of paths)
        expect(await call(`GET ${path}`, undefined, allowed)).toMatchObject({
          status: 200,
          headers: { seen: path },
        });
      expect((await call('POST /old/b?c=1', 'body', allowed)).text).toBe('body');
      expect([requests.map(({ url }) => url), errors]).toEqual([['/a', '/b?c=1'], []]);
    },
  );

  it('guards only its own app on a shared listener, where one router cannot be both open and guarded', async () => {
    const dir = folder({ 'a.txt': 'file' });
    const apps = (open: string) =>
      withServer('', `apps: [{ middlewares: [auth], published-services: [user] }, { ${open} }]`);
    const { call } = await start(application(), apps(`mount-static: [{ prefix: /, dir: '${dir}' }]`));
    expect([(await call('GET /users')).status, (await call('GET /a.txt')).status]).toEqual([401, 200]);
    await expect(start(application(), apps('published-services: [user]'))).rejects.toThrow('collides');
  });

  it('keeps a proxy from a request that it skips, or whose body it has read', async () => {
    const { keys, requests } = await everything();
    const registry = application().addMiddlewareType('odd', () => [
      express.json(),
      (request, _response, next) => next(request.query.skip && 'route'),
    ]);
    const { call, errors } = await start(registry, withServer('', `middlewares: [odd], ${keys}`));
    expect([(await call('GET /old?skip=1')).status, (await call('POST /old', { a: 1 })).status]).toEqual([
      404, 500,
    ]);
    expect([requests, String(errors)]).toEqual([[], expect.stringContaining('a body that has been read')]);
  });

  it('has to exist', async () => {
    expect(await problemsOf(routes(application(), withServer('', 'middlewares: [auht]')))).toEqual([
      '1: Unknown middleware "auht". Did you mean "auth"?',
    ]);
  });
});

describe('a preflight', () => {
  const asking = (verb: string) => ({ origin: 'http://app.test', 'access-control-request-method': verb });
  const published = (config = '{}', more = '') =>
    withServer(
      `middleware-definitions: { cors: { config: ${config} } }`,
      `published-services: [user], ${more}`,
    );
  const onlyUpdate = { custom: [{ name: 'update', middlewares: ['cors', 'auth'] }] };

  it.each(['{}', '{ preflightContinue: true }'])(
    'runs the middleware of the route that it asks about, and never the method: %s',
    async (config) => {
      const method = vi.fn();
      const type = {
        create: () => ({ update: method, delete: method }),
        custom: [{ name: 'update', middlewares: ['cors'] }],
      };
      const { call } = await start(application(type), published(config));
      const ask = async (verb: string) => {
        const { status, headers } = await call('OPTIONS /users/7', undefined, asking(verb));
        return [status, headers['access-control-allow-origin']];
      };
      expect([await ask('PUT'), await ask('DELETE'), await ask('PATCH')]).toEqual([
        [204, '*'],
        [204, undefined],
        [404, undefined],
      ]);
      expect(method).not.toHaveBeenCalled();
    },
  );

  it("is left to an OPTIONS route of the application's own", async () => {
    const registry = application(onlyUpdate).addRouter('own', [
      { method: 'OPTIONS', path: '/*rest', handler: () => 'own' },
    ]);
    const { call } = await start(registry, published('{}', 'routers: [own]'));
    expect((await call('OPTIONS /users/7', undefined, asking('PUT'))).text).toBe('"own"');
  });

  it.skipIf(!findChromium() && !process.env.CI)(
    'lets a page on another origin call that route, and no other',
    async () => {
      const site = await mock((_request, response) =>
        response.setHeader('content-type', 'text/html').end('<p>'),
      );
      const { url } = await start(application(onlyUpdate), published(`{ origin: '${site.url}' }`));
      const browser = await launchChromium();
      onTestFinished(() => browser.close());
      const page = await browser.newPage();
      await page.goto(site.url);
      const fromPage = (method: string) =>
        page.evaluate(
          ([target, init]) =>
            fetch(target, init).then(
              (reply) => reply.json(),
              () => 'blocked',
            ),
          [
            `${url}/users/7`,
            { method, headers: { ...allowed, 'content-type': 'application/json' }, body: '{"name":"Ada"}' },
          ] as const,
        );
      expect(await fromPage('PUT')).toMatchObject({ data: { input: { id: '7', name: 'Ada' } } });
      expect(await fromPage('DELETE')).toBe('blocked');
    },
    60_000,
  );
});

describe('health', () => {
  const health = 'health: { live: /livez, ready: /readyz }';
  const statuses = (url: string) =>
    Promise.all(['/livez', '/readyz', '/users'].map(async (path) => (await send(url, `GET ${path}`)).status));

  /** A server on a socket, whose address is known before it has started, with a service that waits to be built. */
  async function starting(yaml = '', keys = '') {
    const [begun, built] = [deferred(), deferred()];
    const create = async () => (begun.resolve(), await built.promise, echoing('list').create());
    const path = join(folder({}), 'app.sock');
    const server = `{ addr: 'unix:${path}', ${health}, published-services: [user], ${keys} }`;
    const started = start(
      application({ create }),
      `${yaml}\ndeployments: { d: { servers: { s: ${server} } } }`,
    );
    await begun.promise;
    return { url: `unix:${path}`, path, started, built };
  }

  it('is outside the middleware; ready waits for the services, and fails during the delay of a shutdown', async () => {
    const { url, path, started, built } = await starting(
      'configs: { shutdown_delay: 1s }',
      'middlewares: [auth]',
    );
    expect(await statuses(url)).toEqual([200, 503, 503]);
    built.resolve();
    const server = await started;
    expect(await statuses(url)).toEqual([200, 200, 401]);
    const closed = server.close();
    expect(await statuses(url)).toEqual([200, 503, 401]);
    await closed;
    expect(existsSync(path)).toBe(false);
  });

  it('stops listening, with no delay, if a service fails to build', async () => {
    const { path, started, built } = await starting('configs: { shutdown_delay: 1h }');
    built.resolve(Promise.reject(new Error('No database.')) as never);
    await expect(started).rejects.toThrow('No database.');
    expect(existsSync(path)).toBe(false);
  });

  it('makes a caller try the next publisher, also for a write, while one is starting', async () => {
    const { url, started, built } = await starting();
    const early = await send(url, 'PUT /users/7');
    const first = await mock((_request, response) =>
      response.writeHead(early.status!, early.headers).end(early.text),
    );
    const second = await mock((_request, response) => response.end('{"status":"success","data":"second"}'));
    const publishers = [first, second].map(
      ({ port }) => `p${port}: { addr: '127.0.0.1:${port}', published-services: [user] }`,
    );
    const registry = application();
    await start(registry, `deployments: { d: { servers: { caller: , ${publishers.join()} } } }`, 'd.caller');
    const users = await registry.di.resolve<{ update(input: object): unknown }>('user');
    expect([await users.update({ id: 7 }), first.requests.length]).toEqual(['second', 1]);
    built.resolve();
    await started;
  });

  it('cannot take the path of a route, or have a parameter', async () => {
    const yaml = withServer('', "published-services: [user], health: { live: /users, ready: '/:id' }");
    const problems = (await problemsOf(routes(application(), yaml))).join();
    expect(problems).toContain('GET /users (user.list) collides with health.live');
    expect(problems).toContain('with no parameters');
  });
});

describe('trust_proxy', () => {
  const sent = {
    'x-forwarded-for': '192.0.2.66, 198.51.100.7',
    'x-forwarded-proto': 'https',
    'x-forwarded-host': 'shop.test',
    'x-forwarded-user': 'admin',
    'x-real-ip': '192.0.2.66',
    forwarded: 'for=192.0.2.66',
  };
  async function gateway(value: string, strict = true) {
    const upstream = await mock();
    const registry = newRegistry().addRouter('who', [
      { method: 'GET', path: '/ip', handler: (request) => request.ip },
    ]);
    const keys = `routers: [who], reverse-proxies: [{ prefix: /, target: '${upstream.url}' }]`;
    const { call, warnings } = await start(
      registry,
      withServer(`configs: { trust_proxy: ${value} }`, keys),
      undefined,
      { strict },
    );
    await call('GET /', undefined, sent);
    await call('GET /', undefined, sent);
    return {
      ip: JSON.parse((await call('GET /ip', undefined, sent)).text),
      headers: upstream.requests[0]!.headers,
      warnings,
    };
  }

  it.each(['', 'false', '0', '[10.0.0.0/8]'])(
    'of %j passes on nothing that the client says',
    async (value) => {
      const { ip, headers, warnings } = await gateway(value);
      expect([ip, headers['x-forwarded-for'], headers['x-forwarded-proto']]).toEqual([
        '127.0.0.1',
        '127.0.0.1',
        'http',
      ]);
      expect(JSON.stringify(headers)).not.toMatch(/192\.0|shop|admin/);
      expect(warnings.map(({ code }) => code)).toEqual(value === '' ? ['UNTRUSTED_PROXY'] : []);
    },
  );

  it('left out, without strict, passes on what a balancer or anyone else says, and warns', async () => {
    const { ip, headers, warnings } = await gateway('', false);
    expect(headers).toMatchObject({
      ...sent,
      'x-forwarded-for': '192.0.2.66, 198.51.100.7,127.0.0.1',
      'x-forwarded-proto': 'https,http',
    });
    expect([ip, warnings]).toMatchObject(['127.0.0.1', [{ code: 'UNTRUSTED_PROXY' }]]);
    expect((await gateway('false', false)).headers['x-forwarded-for']).toBe('127.0.0.1');
  });

  it.each(['1', 'loopback', "'${PROXIES:10.0.0.0/8, 127.0.0.1}'"])(
    'of %s believes the balancer, and not what came before',
    async (value) => {
      const { ip, headers } = await gateway(value);
      expect([ip, headers['x-forwarded-for'], headers['x-forwarded-host']]).toEqual([
        '198.51.100.7',
        '198.51.100.7,127.0.0.1',
        'shop.test',
      ]);
    },
  );

  describe.each([
    ['forward_headers: [X-Forwarded-For]', () => ''],
    [
      '',
      (url) =>
        `external-service-definitions: { user: { url: '${url}', config: { forward-headers: [X-Forwarded-For] } } }`,
    ],
  ])('and a remote call that forwards such a header (%#)', (config, external) => {
    async function caller(value: string, strict: boolean) {
      const upstream = await mock();
      const registry = newRegistry()
        .addServiceType('user', echoing('list'))
        .addServiceType('order', {
          expose: ['list'],
          dependsOn: ['user'],
          create: ({ user }) => ({ list: () => user.list() }),
        })
        .addService('order');
      const publisher = `p: { addr: '127.0.0.1:${upstream.port}', published-services: [user] }`;
      const yaml = `
        configs: { trust_proxy: ${value}, ${config} }
        ${external(upstream.url) || 'service-definitions: { user: {} }'}
        deployments: { d: { servers: { s: { addr: '127.0.0.1:0', published-services: [order] }, ${config && publisher} } } }`;
      const { call, warnings } = await start(registry, yaml, 'd.s', { strict });
      await call('GET /orders', undefined, sent);
      const isWarned = warnings.some(({ code }) => code === 'UNTRUSTED_PROXY');
      return [upstream.requests[0]!.headers['x-forwarded-for'], isWarned];
    }

    it('left out, warns, and is refused under strict', async () => {
      expect(await caller('', false)).toEqual([sent['x-forwarded-for'], true]);
      await expect(caller('', true)).rejects.toThrow('Calls to "user" pass on the header x-forwarded-for');
    });

    it('passes on only what a trusted proxy said', async () => {
      expect(await caller('false', true)).toEqual([undefined, false]);
      expect(await caller('1', true)).toEqual(['198.51.100.7', false]);
    });
  });

  it.each(['balancer', '10.0.0.0/33', '-1', '[1, 2]', '{ a: 1 }'])('of %s is refused', async (value) => {
    await expect(gateway(value)).rejects.toThrow('Expected');
  });
});
