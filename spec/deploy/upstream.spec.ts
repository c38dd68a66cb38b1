// What a server makes of the servers that it calls: their errors, loops through them, and their ports.
import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { text } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { ServiceError, type ServeOptions } from 'scopewire/deploy';
import { describe, expect, it, onTestFinished } from 'vitest';
import { mock, newRegistry, start, withServer } from './support.js';

function calling(
  keys: string,
  options: ServeOptions = {},
  list = ({ billing }) => billing.list(),
  yaml = '',
) {
  const registry = newRegistry()
    .addServiceType('order', {
      expose: ['list'],
      dependsOn: ['billing'],
      create: (deps: { billing: unknown }) => ({ list: () => list(deps) }),
    })
    .addService('order');
  const definition = `external-service-definitions: { billing: { ${keys} } }\n${yaml}`;
  return start(registry, withServer(definition, 'published-services: [order]'), undefined, options);
}

const refusing = (quote: (header: string) => string = (header) => header) =>
  mock(({ headers }, response) => {
    const said = quote(headers.authorization ?? '');
    const error = { code: said, message: `Invalid key ${said}`, fields: [{ field: said, message: said }] };
    response.writeHead(401).end(JSON.stringify({ error }));
  });

describe("an external service's error", () => {
  const withKey = (url: string, more = '') =>
    `url: '${url}', config: { headers: { authorization: '\${A}' } }, ${more}`;
  const env = { A: 'Bearer abcd' };

  it.each([
    ['Bearer abcd', (header) => header],
    ['Bearer abcd', (header) => header.slice(7)],
    [`Basic ${btoa('abcd:')}`, (header) => atob(header.slice(6)).slice(0, -1)],
    [`Basic ${btoa('me:abcd')}`, (header) => atob(header.slice(6)).slice(3)],
  ])('never shows our key, and is warned of once: %s', async (A, quote) => {
    const { call, warnings } = await calling(withKey((await refusing(quote)).url), { env: { A } });
    await call('GET /orders');
    const reply = await call('GET /orders');
    expect(reply).toMatchObject({ status: 401, error: { message: 'Invalid key [redacted]' } });
    expect(reply.text).not.toContain('abcd');
    expect(warnings).toMatchObject([{ code: 'EXTERNAL_ERROR', path: ['billing'] }]);
  });

  it('is warned of at the start, or where pass-errors lacks its status, when it comes', async () => {
    const { url } = await refusing();
    expect((await calling(withKey(url), { env })).warnings).toMatchObject([{ code: 'EXTERNAL_ERROR' }]);
    expect((await calling(withKey(url), { env, strict: true })).warnings).toEqual([]);
    const { call, warnings } = await calling(withKey(url, 'pass-errors: []'), { env });
    expect(warnings).toEqual([]);
    await call('GET /orders');
    expect(warnings).toMatchObject([{ code: 'EXTERNAL_ERROR', path: ['billing'] }]);
  });

  it('is a 502 under strict, with the detail in the log', async () => {
    const { call, errors } = await calling(withKey((await refusing()).url), { env, strict: true });
    const reply = await call('GET /orders');
    expect(reply).toMatchObject({ status: 502, error: { code: 'BAD_GATEWAY' } });
    expect(reply.text).not.toContain('Invalid');
    expect(errors).toMatchObject([{ status: 401, message: 'Invalid key [redacted]' }]);
  });

  it('is passed on under strict if pass-errors has its status, and can be caught', async () => {
    const { url } = await refusing();
    const passing = await calling(withKey(url, 'pass-errors: [401]'), { env, strict: true });
    expect([(await passing.call('GET /orders')).status, passing.warnings]).toEqual([401, []]);
    const catching = await calling(withKey(url), { env, strict: true }, ({ billing }) =>
      billing.list().catch((error) => [error instanceof ServiceError, error.status, error.message]),
    );
    expect((await catching.call('GET /orders')).data).toEqual([true, 401, 'Invalid key [redacted]']);
    await expect(calling(withKey(url, 'pass-errors: [200]'), { env })).rejects.toThrow(
      'a status from 400 to 599',
    );
  });

  it.each([
    [{ status: 401, response: { headers: {} } }, 502],
    [{ statusCode: 401, headers: {} }, 502],
    [{ status: 401, headers: {}, expose: true }, 401],
    [{ status: 401 }, 401],
  ])('is also one that another HTTP client throws: %j', async (shape, status) => {
    const fail = () => Promise.reject(Object.assign(new Error('No.'), shape));
    const { call } = await calling("url: 'http://127.0.0.1:1'", { strict: true }, fail);
    expect((await call('GET /orders')).status).toBe(status);
  });
});

describe('a resolved value in the reply to an error', () => {
  async function replyTo(config: string, env: Record<string, string>, said: string, query = '') {
    const registry = newRegistry()
      .addResolver('vault', () => 'plain')
      .addServiceType('user', {
        create: () => ({ list: () => Promise.reject(new ServiceError(400, 'NO', `Not ${said}.`)) }),
      });
    const yaml = withServer(
      `service-definitions: { user: { config: { ${config} } } }`,
      'published-services: [user]',
    );
    return (await (await start(registry, yaml, undefined, { env })).call(`GET /users${query}`)).error.message;
  }

  it.each([
    ["a: '${API_KEY}'", { API_KEY: 'plain' }, 'plain'],
    ["password: '${A}'", { A: 'plain' }, 'plain'],
    ["a: '${@vault:a}'", {}, 'plain'],
    ["a: '${A}'", { A: 'postgres://me:plain@db/app' }, 'plain'],
    ["a: '${A}'", { A: 'k3Jx9-qLm20-Zt' }, 'k3Jx9-qLm20-Zt'],
  ])('is redacted if it is a secret: %s %j', async (config, env, said) => {
    expect(await replyTo(config, env, said)).toBe('Not [redacted].');
  });

  it.each(['user', 'help@example.com', 'https://example.com/login'])(
    'is kept if it is not: %s',
    async (A) => {
      expect(await replyTo("a: '${A}'", { A }, A)).toBe(`Not ${A}.`);
    },
  );

  it('is kept if the caller sent it, who would otherwise learn that it had guessed right', async () => {
    expect(await replyTo("a: '${API_KEY}'", { API_KEY: 'plain' }, 'plain', '?id=plain')).toBe('Not plain.');
  });
});

describe('a loop', () => {
  /** A server that passes each request to wherever `target.url` points by then. */
  async function relay() {
    const target = { url: '' };
    const { url, requests } = await mock((incoming, response) => {
      // Bounded, so that a loop which is not stopped fails the test.
      if (requests.length > 40) return response.writeHead(500).end();
      const options = { headers: incoming.headers, agent: false };
      return httpRequest(target.url + incoming.url, options, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode!)),
      ).end();
    });
    return { url, requests, target };
  }

  it.each([
    [{}, '', 16],
    [{ strict: true }, 'configs: { max_hops: 3 }', 3],
  ])('of remote calls ends at the limit, and is named: %j', async (options, yaml, limit) => {
    const { url, requests, target } = await relay();
    const server = await calling(`url: '${url}', resource: order`, options, undefined, yaml);
    target.url = server.url;
    expect(await server.call('GET /orders')).toMatchObject({
      status: 508,
      error: {
        code: 'LOOP_DETECTED',
        message: `The request passed the limit of ${limit} hops, in a loop: billing -> billing.`,
      },
    });
    expect([requests.length, server.errors.length]).toEqual([limit, 1]);
    expect(inspect(requests.at(-1)!.headers)).not.toContain('billing');
  });

  it('through setup ends too', async () => {
    const { url, target } = await relay();
    const setup = async (scope) => (await scope.resolve('billing')).list();
    const server = await calling(`url: '${url}', resource: order`, { setup });
    target.url = server.url;
    expect((await server.call('GET /orders')).status).toBe(508);
  });

  it('through a proxy ends too', async () => {
    const { url, target } = await relay();
    const server = await start(
      newRegistry(),
      withServer('', `reverse-proxies: [{ prefix: /a, target: '${url}' }]`),
    );
    target.url = server.url;
    const reply = await server.call('GET /a');
    expect([reply.status, reply.text]).toEqual([508, expect.stringContaining('proxy /a -> proxy /a')]);
  });

  it('is not many calls in a row', async () => {
    const { url, requests } = await mock();
    const { call } = await calling(`url: '${url}'`, {}, async ({ billing }) => {
      for (let sent = 0; sent < 20; sent++) await billing.list();
    });
    expect([(await call('GET /orders')).status, requests.length]).toEqual([200, 20]);
  });
});

describe('a port that fetch blocks', () => {
  async function onBlockedPort(listener) {
    for (const port of [6000, 6566, 6665, 6666, 10080]) {
      const server = createServer(listener);
      if (!(await once(server.listen(port, '127.0.0.1'), 'listening').catch(() => false))) continue;
      onTestFinished(() => server.close().closeAllConnections());
      return `http://127.0.0.1:${port}`;
    }
    throw new Error('Every port that this test could use is taken.');
  }

  it('is reached, with the same errors as any other', async () => {
    const url = await onBlockedPort(async (request, response) => {
      if (request.method === 'DELETE') request.socket.destroy();
      if (request.method === 'POST') response.end(await text(request));
    });
    await expect(fetch(url)).rejects.toMatchObject({ cause: { message: 'bad port' } });
    const statusOf = (error) => error.status;
    const { call } = await calling(`url: '${url}', config: { timeout: 1s }`, {}, ({ billing }) =>
      Promise.all([
        billing.create({ name: 'é' }),
        billing.delete({ id: 1 }).catch(statusOf),
        billing.list().catch(statusOf),
      ]),
    );
    expect((await call('GET /orders')).data).toEqual([{ name: 'é' }, 502, 504]);
  });
});
