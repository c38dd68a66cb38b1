import fc from 'fast-check';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { ServiceError, type RemoteClient, type ServiceType } from 'scopewire/deploy';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { deferred, echoing, mock, newRegistry, refusingPort, start, withServer } from './support.js';

type Client = Record<
  'list' | 'get' | 'create' | 'update' | 'delete' | 'login' | 'search',
  RemoteClient[string]
>;

const crud = echoing('list', 'get', 'create', 'update', 'delete', 'login', 'search');
const success = (data: unknown) => (_request, response) =>
  response.end(JSON.stringify({ status: 'success', data }));

function application(type: ServiceType) {
  return newRegistry()
    .addServiceType('user', type)
    .addServiceType('order', { create: ({ user }) => ({ user, list: () => user.list() }) })
    .addService('user')
    .addService('order', { dependsOn: ['user'] });
}

function deployment(ports: string[], yaml = ''): string {
  const publishers = ports.map(
    (port, index) => `p${index}: { addr: '127.0.0.1:${port}', published-services: [user] }`,
  );
  return `${yaml}\ndeployments: { d: { servers: { caller: { addr: '127.0.0.1:0', published-services: [order] }, ${publishers.join()} } } }`;
}

/** A server whose `order` service depends on `user`, which is published at these ports. */
async function caller(ports: string[], yaml = '', type: ServiceType = crud) {
  const registry = application(type);
  const server = await start(registry, deployment(ports, yaml), 'd.caller');
  return { ...server, client: (await registry.di.resolve<{ user: Client }>('order')).user };
}

async function pair(type: ServiceType, yaml = '') {
  const publisher = await start(application(type), deployment(['0'], yaml), 'd.p0');
  return { publisher, ...(await caller([publisher.port], yaml, type)) };
}

describe('a derived client', () => {
  it('passes any JSON input, and returns any JSON result, as a local call would', async () => {
    const { client } = await pair(crud);
    const key = fc.oneof(
      fc.string({ unit: 'binary', maxLength: 5 }),
      fc.constantFrom('__proto__', 'constructor', '', 'a[b]'),
    );
    const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.array(fc.string()), fc.constant('\uD800'));
    const id = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.integer(),
      fc.constantFrom('7', '"7"', true, null, '\uD800'),
    );
    const method = fc.constantFrom('list', 'get', 'create', 'update', 'delete');
    const property = fc.asyncProperty(
      method,
      id,
      fc.array(fc.tuple(key, value), { maxLength: 4 }),
      async (method, id, fields) => {
        const input = JSON.parse(JSON.stringify({ ...Object.fromEntries(fields), id }));
        const sorted = (object) =>
          JSON.stringify(Object.entries(object).sort(([a], [b]) => (a < b ? -1 : 1)));
        const reply = (await client[method](input)) as { method: string; input: object };
        expect([reply.method, sorted(reply.input)]).toEqual([method, sorted(input)]);
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 200 });
  });

  it('tells undefined from null', async () => {
    const { client } = await pair({ create: () => ({ list: () => undefined, create: () => null }) });
    expect([await client.list(), await client.create()]).toEqual([undefined, null]);
  });

  it('keeps every value on its own route', async () => {
    const yaml =
      'router-definitions: { user-router: { custom: [{ name: search, method: GET, path: /users/search }] } }';
    const { client } = await pair(crud, yaml);
    for (const id of ['..', '.', '', '%2e%2e', '../users', 'a/b', 'a\\..', 'a?b#c', 'search', 'SEARCH']) {
      expect(await client.get({ id })).toEqual({ method: 'get', input: { id } });
    }
    await expect(client.delete({})).rejects.toMatchObject({ status: 400, fields: [{ field: 'id' }] });
    await expect(client.get('7' as never)).rejects.toThrow('takes one input object');
  });

  it("shows the publisher's middleware the value that the method gets", async () => {
    const seen: unknown[] = [];
    const watching = () =>
      application({ ...crud, middlewares: ['watch'] }).addMiddlewareType(
        'watch',
        () => (request, _response, next) => next(void seen.push(request.params.id)),
      );
    const { call } = await start(watching(), deployment(['0']), 'd.p0');
    expect(
      (await call('GET /users/%22admin%22', undefined, { 'scopewire-types': 'id=json' })).data.input,
    ).toEqual({ id: 'admin' });
    expect(seen).toEqual(['admin']);
  });

  it("follows the publisher's final routes, with the publisher's configs", async () => {
    const { port, requests } = await mock(success(1));
    const yaml = `
      configs: { prefix: /caller }
      router-definitions:
        user-router:
          path-prefix: \${@cfg:prefix}
          path-rewrites: [{ pattern: /old/, replacement: /new/ }]
          custom: [{ name: Login, path: '/old/{name}' }]
      deployments:
        d:
          servers:
            caller: { published-services: [order], addr: '127.0.0.1:0' }
            users: { published-services: [user], addr: '127.0.0.1:${port}', config-overrides: { prefix: /v2 } }`;
    const registry = application({ create: crud.create });
    await start(registry, yaml, 'd.caller');
    const client = await registry.di.resolve<Client>('user');
    await client.login({ name: 'a b' });
    await client.list({ q: 'a&b=c' });
    expect(requests.map(({ method, url }) => `${method} ${url}`)).toEqual([
      'POST /v2/new/a%20b',
      'GET /v2/users?q=a%26b%3Dc',
    ]);
  });

  it('says so when a method has no route', async () => {
    const { client } = await pair({ ...crud, hidden: ['delete'] });
    await expect(client.delete({ id: 1 })).rejects.toThrow(
      'delete of the remote service "user" has no route',
    );
  });

  it("keeps an error's status, code and fields, and refuses the input that a local call refuses", async () => {
    const type = {
      create: () => ({
        get: () => Promise.reject(new ServiceError(410, 'GONE_AWAY', 'Left.')),
        list: () => JSON.parse('secret'),
        create: (input) => input,
      }),
      inputs: { create: z.object({ age: z.number().default(1) }) },
    };
    const local = application(type);
    await start(local, withServer('', 'published-services: [order]'));
    const { client } = await pair(type);
    for (const users of [client, (await local.di.resolve<{ user: Client }>('order')).user]) {
      await expect(users.get({ id: 1 })).rejects.toEqual(new ServiceError(410, 'GONE_AWAY', 'Left.'));
      await expect(users.create({ age: 'x' })).rejects.toMatchObject({
        status: 400,
        code: 'INVALID_INPUT',
        fields: [{ field: 'age' }],
      });
      expect(await users.create()).toEqual({ age: 1 });
    }
    await expect(client.list()).rejects.toMatchObject({
      status: 500,
      code: 'INTERNAL_ERROR',
      message: 'Internal Server Error',
    });
  });

  it("is not cleaned up through the service's own dispose", async () => {
    const { close } = await caller([await refusingPort()], '', echoing('list', 'dispose'));
    await expect(close()).resolves.toBeUndefined();
  });

  it('reuses its connections', async () => {
    const { port, requests } = await mock(success(1));
    const { client } = await caller([port]);
    for (let call = 0; call < 50; call++) await client.list();
    expect(new Set(requests.map(({ socket }) => socket)).size).toBeLessThanOrEqual(2);
  });

  it('forwards only the listed headers, each to the calls of its own request', async () => {
    const { port, requests } = await mock((request, response) =>
      success(request.headers['x-request-id'])(request, response),
    );
    const { call } = await caller([port], 'configs: { forward_headers: [X-Request-Id] }');
    const ids = Array.from({ length: 20 }, (_, index) => `id-${index}`);
    const replies = await Promise.all(
      ids.map((id) =>
        call('GET /orders', undefined, { 'x-request-id': id, cookie: 'a', authorization: 'b' }),
      ),
    );
    expect(replies.map(({ data }) => data)).toEqual(ids);
    expect(requests.filter(({ headers }) => headers.cookie ?? headers.authorization)).toEqual([]);
  });
});

describe('a publisher that fails', () => {
  it('is a 503 when it is down', async () => {
    const port = await refusingPort();
    const { call, errors } = await caller([port]);
    expect(await call('GET /orders')).toMatchObject({ status: 503, error: { code: 'SERVICE_UNAVAILABLE' } });
    expect(errors).toMatchObject([{ cause: { message: 'The connection failed: ECONNREFUSED.' } }]);
  });

  it.each([() => {}, (_request, response) => response.write('{')])(
    'is a 504 when it is slow',
    async (listener) => {
      const { client } = await caller([(await mock(listener)).port], 'configs: { remote_timeout: 100ms }');
      await expect(client.list()).rejects.toMatchObject({ status: 504, code: 'GATEWAY_TIMEOUT' });
    },
  );

  it.each([
    (_request, response) => response.end('<html>'),
    (_request, response) => response.writeHead(307, { location: '/elsewhere' }).end(),
    (request) => request.socket.destroy(),
  ])('is a 502 when it gives no result', async (listener) => {
    const { port, requests } = await mock(listener);
    await expect((await caller([port])).client.create()).rejects.toMatchObject({
      status: 502,
      code: 'BAD_GATEWAY',
    });
    expect(requests).toHaveLength(1);
  });

  it("is left when the caller's own client leaves", async () => {
    const [arrived, left] = [deferred(), deferred()];
    const { port } = await mock((_request, response) =>
      arrived.resolve(void response.once('close', left.resolve)),
    );
    const server = await caller([port], 'configs: { remote_timeout: 1h }');
    const controller = new AbortController();
    const reply = fetch(`${server.url}/orders`, { signal: controller.signal });
    await arrived.promise;
    controller.abort();
    await expect(reply).rejects.toThrow('aborted');
    await left.promise;
    await server.close();
    expect(server.errors).toEqual([]);
  });
});

describe('several publishers', () => {
  it('take turns', async () => {
    const { client } = await caller([(await mock(success('a'))).port, (await mock(success('b'))).port]);
    const answers: unknown[] = [];
    for (let call = 0; call < 4; call++) answers.push(await client.create());
    expect(answers).toEqual(['a', 'b', 'a', 'b']);
  });

  it('stand in for one that refuses the connection, also for a write', async () => {
    const { client } = await caller([await refusingPort(), (await mock(success('b'))).port]);
    expect([await client.create(), await client.create(), await client.create()]).toEqual(['b', 'b', 'b']);
  });

  it('never get a write that may have arrived, though they get a read', async () => {
    const [dying, healthy] = [await mock((request) => request.socket.destroy()), await mock(success('b'))];
    const { client } = await caller([dying.port, healthy.port]);
    for (const write of ['create', 'update', 'delete'])
      await expect(client[write]({ id: 1 })).rejects.toMatchObject({ status: 502 });
    expect([dying.requests.length, healthy.requests.length]).toEqual([3, 0]);
    expect(await client.list()).toBe('b');
  });
});

describe('an external service', () => {
  async function external(keys: string, type?: ServiceType, yaml = '') {
    const registry = newRegistry()
      .addServiceType('order', { create: ({ billing }) => ({ list: () => billing.list() }) })
      .addService('order', { dependsOn: ['billing'] });
    if (type) registry.addServiceType('invoices', type);
    const definition = `external-service-definitions: { billing: { ${keys} } }\n${yaml}`;
    const server = await start(registry, withServer(definition, 'published-services: [order]'));
    return { ...server, client: await registry.di.resolve<Client>('billing') };
  }

  it('is called by its router keys, and may answer with bare JSON', async () => {
    const { url, requests } = await mock(async (request, response) =>
      response.end((await text(request)) || '[1]'),
    );
    const { client } = await external(
      `url: '${url}/base/', resource: invoice, path-prefix: /v1, custom: [{ name: Login, path: /auth }]`,
    );
    expect(await client.list({ limit: 5, tag: ['a', 'b'] })).toEqual([1]);
    expect(await client.login({ status: 'success', id: 7 })).toEqual({ status: 'success', id: 7 });
    expect(requests.map(({ url }) => url)).toEqual([
      '/base/v1/invoices?limit=5&tag=a&tag=b',
      '/base/v1/auth',
    ]);
  });

  it('has only an exact envelope unwrapped', async () => {
    const { url } = await mock(async (request, response) => response.end(await text(request)));
    const { client } = await external(`url: '${url}'`);
    const page = { status: 'success', data: [1], next: 'abc' };
    expect(await client.create(page)).toEqual(page);
    expect(await client.create({ status: 'success', data: [1] })).toEqual([1]);
  });

  it('keeps the status of an error in any form', async () => {
    const { url } = await mock((_request, response) => response.writeHead(429).end('<html>slow down'));
    await expect((await external(`url: '${url}'`)).client.list()).rejects.toMatchObject({
      status: 429,
      code: 'TOO_MANY_REQUESTS',
    });
  });

  it('is never sent a value that leads to another route', async () => {
    const { url, requests } = await mock();
    const { client } = await external(
      `url: '${url}', custom: [{ name: search, method: GET, path: /billings/search }]`,
    );
    for (const id of ['..', '.', '', 'search'])
      await expect(client.get({ id })).rejects.toMatchObject({ status: 400 });
    await client.get({ id: '../admin' });
    expect(requests.map(({ url }) => url)).toEqual(['/billings/..%2Fadmin']);
  });

  it('has its own timeout', async () => {
    const { url } = await mock(() => {});
    await expect(
      (await external(`url: '${url}', config: { timeout: 50ms }`)).client.list(),
    ).rejects.toMatchObject({ status: 504 });
  });

  it('gets its own headers, and none that are forwarded inside the deployment', async () => {
    const { url, server } = await mock();
    const config = "config: { headers: { X-Api-Key: '${KEY:k}' }, forward-headers: [traceparent] }";
    const { call } = await external(
      `url: '${url}', ${config}`,
      undefined,
      'configs: { forward_headers: [authorization] }',
    );
    const [[{ headers }]] = await Promise.all([
      once(server, 'request'),
      call('GET /orders', undefined, { authorization: 'a', traceparent: 't' }),
    ]);
    expect([headers['x-api-key'], headers.traceparent, headers.authorization]).toEqual(['k', 't', undefined]);
  });

  it("is made by its type's remote factory, and not by create", async () => {
    const { url, requests } = await mock(success('done'));
    const create = vi.fn<() => void>();
    const { client } = await external(`url: '${url}', type: invoices, config: { account: acme }`, {
      create,
      resource: 'invoice',
      remote: (derived, { config, request }) => ({
        list: derived.list,
        search: () => request('POST', '/:account/search', { account: config.account }),
      }),
    });
    expect([await client.list(), await client.search()]).toEqual(['done', 'done']);
    expect(requests.map(({ url }) => url)).toEqual(['/invoices', '/acme/search']);
    expect(create).not.toHaveBeenCalled();
  });
});
