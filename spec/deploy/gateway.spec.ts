import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { request, type ServerResponse } from 'node:http';
import { join, relative } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { deferred, echoing, folder, mock, newRegistry, refusingPort, start, withServer } from './support.js';

const gateway = (keys: string, registry = newRegistry()) => start(registry, withServer('', keys));
const proxyTo = (url: string, keys = '') =>
  gateway(`reverse-proxies: [{ prefix: /people, target: '${url}', ${keys} }]`);
const echoUrl = (incoming, response) => response.end(incoming.url);

describe('the longest prefix', () => {
  it('wins among routes, proxies and mounts', async () => {
    const { url } = await mock((_request, response) => response.end('proxy'));
    const dir = folder({ 'index.html': 'spa', 'a.txt': 'static' });
    const registry = newRegistry()
      .addServiceType('user', { ...echoing('list', 'get'), pathPrefix: '/api' })
      .addService('user');
    const { call } = await gateway(
      `mount-spa: [{ prefix: /, dir: '${dir}' }], mount-static: [{ prefix: /api/files, dir: '${dir}' }], published-services: [user],
       reverse-proxies: [{ prefix: /api, target: '${url}' }, { prefix: /api/users/legacy, target: '${url}' }]`,
      registry,
    );
    const expected = {
      '/api/users': '"list"',
      '/api/users/7': '"get"',
      '/api/users/legacy': 'proxy',
      '/api/users/7/more': 'proxy',
      '/api/files/a.txt': 'static',
      '/api/files/missing': 'NOT_FOUND',
      '/apiary': 'spa',
    };
    for (const [path, body] of Object.entries(expected))
      expect([path, (await call(`GET ${path}`)).text]).toEqual([path, expect.stringContaining(body)]);
  });
});

describe('a proxy', () => {
  const rewrite = (from, to) => `rewrite: { path-pattern: '${from}', path-replacement: '${to}' }`;

  it.each([
    ['', '/people/7?q=a%20b&u=//x', '/people/7?q=a%20b&u=//x'],
    ['', '/people/a//b', '/people/a//b'],
    [rewrite('^/people(.*)$', '/users$1'), '/PEOPLE/Ada', '/users/Ada'],
    ['strip-prefix: true', '/people/7?q=1', '/7?q=1'],
    ['strip-prefix: true', '/people?q=1', '/?q=1'],
    [rewrite('^/people(.*)$', '/api/v1/users$1'), '/people/7?q=1', '/api/v1/users/7?q=1'],
    [`strip-prefix: true, ${rewrite('^/people/old', '/people/new')}`, '/people/old/7', '/new/7'],
    [`strip-prefix: true, ${rewrite('^/people', '/peoples')}`, '/people/7', '/peoples/7'],
  ])('with { %s } sends %s as %s', async (keys, path, sent) => {
    const { call } = await proxyTo((await mock(echoUrl)).url, keys);
    expect((await call(`GET ${path}`)).text).toBe(sent);
  });

  it("keeps below its target's path", async () => {
    const { url, requests } = await mock(echoUrl);
    const { call } = await proxyTo(`${url}/base`, 'strip-prefix: true');
    expect((await call('GET /people/7')).text).toBe('/base/7');
    for (const path of ['/../admin', '/%2e%2E/admin', '/a\\..\\..\\admin'])
      expect((await call(`GET /people${path}`)).status).toBe(400);
    expect(requests).toHaveLength(1);
  });

  it("sends the target's host, or the rewritten one, and says whom it forwards for", async () => {
    const { url, port, requests } = await mock();
    const { call } = await proxyTo(
      url,
      "rewrite: { host-pattern: '^(\\w+)\\.example$', host-replacement: '$1.internal' }",
    );
    await call('GET /people', undefined, { host: 'acme.example' });
    await call('GET /people', undefined, { host: 'other.test' });
    expect(requests.map(({ headers }) => headers)).toMatchObject([
      { host: 'acme.internal', 'x-forwarded-host': 'acme.example', 'x-forwarded-for': '127.0.0.1' },
      { host: `127.0.0.1:${port}`, 'x-forwarded-host': 'other.test' },
    ]);
    expect(requests[0]!.socket).toBe(requests[1]!.socket);
  });

  it('streams both ways', async () => {
    const { url } = await proxyTo((await mock((incoming, response) => incoming.pipe(response))).url);
    const outgoing = request(`${url}/people`, { method: 'POST', agent: false });
    outgoing.write('first');
    const [response] = await once(outgoing, 'response');
    expect(String(await once(response, 'data'))).toBe('first');
    outgoing.end('second');
    expect(await text(response)).toBe('second');
  });

  it('passes on the chunked body of a DELETE as a body', async () => {
    const { call } = await proxyTo((await mock((incoming, response) => incoming.pipe(response))).url);
    expect((await call('DELETE /people', 'the body', { 'transfer-encoding': 'chunked' })).text).toBe(
      'the body',
    );
  });

  it('answers 502 when its target is down or hangs up', async () => {
    for (const port of [await refusingPort(), (await mock((incoming) => incoming.socket.destroy())).port]) {
      const { call, errors } = await proxyTo(`http://127.0.0.1:${port}`);
      const reply = await call('POST /people', { a: 1 });
      expect(reply).toMatchObject({ status: 502, error: { code: 'BAD_GATEWAY' } });
      expect(reply.text).not.toContain(port);
      expect(errors).toHaveLength(1);
    }
  });

  it('breaks the connection when its target dies in the middle of a body', async () => {
    const upstream = deferred<ServerResponse>();
    const { url } = await proxyTo(
      (await mock((_request, response) => response.write('half', () => upstream.resolve(response)))).url,
    );
    const response = await fetch(`${url}/people`);
    (await upstream.promise).destroy();
    await expect(response.text()).rejects.toThrow('terminated');
  });

  it('finishes a request that is under way when it is closed', async () => {
    const upstream = deferred<ServerResponse>();
    const { url, close } = await proxyTo(
      (await mock((_request, response) => upstream.resolve(response))).url,
    );
    const reply = fetch(`${url}/people`);
    const response = await upstream.promise;
    const closed = close();
    response.end('late');
    expect(await (await reply).text()).toBe('late');
    await closed;
  });

  it('leaves its target when the client leaves', async () => {
    const upstream = deferred<ServerResponse>();
    const { url, errors, close } = await proxyTo(
      (await mock((_request, response) => upstream.resolve(response))).url,
    );
    const outgoing = request(`${url}/people`, { agent: false })
      .on('error', () => {})
      .end();
    const left = once(await upstream.promise, 'close');
    outgoing.destroy();
    await left;
    await close();
    expect(errors).toEqual([]);
  });
});

describe('mounts', () => {
  async function mounted(kind: string, prefix: string) {
    const root = folder({
      'secret.txt': 'secret',
      '.site/index.html': 'home',
      '.site/app.js': 'script',
      '.site/.env': 'secret',
      '.site/.git/config': 'secret',
      '.site/images/a.txt': 'image',
    });
    symlinkSync(join(root, 'secret.txt'), join(root, '.site/link.txt'));
    symlinkSync(join(root, '.site/.env'), join(root, '.site/env.txt'));
    symlinkSync(root, join(root, '.site/up'));
    symlinkSync(join(root, '.site/app.js'), join(root, '.site/latest.js'));
    return gateway(
      `mount-${kind}: [{ prefix: ${prefix}, dir: '${relative(process.cwd(), join(root, '.site'))}' }]`,
    );
  }

  it.each(['', '/admin', '/a/b'])(
    'an SPA under "%s/" falls back to index.html, but not for a missing asset',
    async (prefix) => {
      const { call } = await mounted('spa', `${prefix}/`);
      for (const path of ['/', '/users/7', '/users/7/?tab=a.b', '/images/'])
        expect((await call(`GET ${prefix}${path}`)).text).toBe('home');
      expect((await call(`GET ${prefix}/app.js`)).text).toBe('script');
      expect((await call(`GET ${prefix}/missing.js`)).status).toBe(404);
      expect((await call(`POST ${prefix}/users`)).status).toBe(404);
      expect(
        (await call(`GET ${prefix}/users/ada.lovelace`, undefined, { 'sec-fetch-dest': 'document' })).text,
      ).toBe('home');
    },
  );

  it('a static folder is relative to the working directory, and has no listing or fallback', async () => {
    const { call } = await mounted('static', '/assets');
    expect((await call('GET /assets/images/a.txt')).text).toBe('image');
    expect((await call('GET /assets/latest.js')).text).toBe('script');
    expect(await call('GET /assets')).toMatchObject({ status: 301, headers: { location: '/assets/' } });
    for (const path of ['/images/', '/users']) expect((await call(`GET /assets${path}`)).status).toBe(404);
  });

  it('serves the files of a Kubernetes volume, which are links into a folder that starts with dots', async () => {
    const dir = folder({ '..2026_01_01/a.txt': 'mounted' });
    symlinkSync('..2026_01_01', join(dir, '..data'));
    symlinkSync('..data/a.txt', join(dir, 'a.txt'));
    const { call } = await gateway(`mount-static: [{ prefix: /, dir: '${dir}' }]`);
    expect((await call('GET /a.txt')).text).toBe('mounted');
    expect((await call('GET /..2026_01_01/a.txt')).status).toBe(404);
  });

  it.each(['spa', 'static'])('%s serves no dotfile and nothing outside dir', async (kind) => {
    const { call } = await mounted(kind, '/a');
    const paths = [
      '.env',
      '%2eenv',
      '.git/config',
      '../secret.txt',
      '%2e%2e/secret.txt',
      '..%2fsecret.txt',
      '..%5csecret.txt',
      'link.txt',
      'env.txt',
      'up/secret.txt',
      'a%00.txt',
    ];
    for (const path of paths) expect([path, (await call(`GET /a/${path}`)).status]).toEqual([path, 404]);
  });

  it.each(['spa', 'static'])(
    '%s serves /.well-known/, but no dotfile in it and no page for what is missing',
    async (kind) => {
      const dir = folder({
        'index.html': 'home',
        '.well-known/acme-challenge/token': 'proof',
        '.well-known/apple-app-site-association': '{}',
        '.well-known/.env': 'secret',
        'old/.well-known/a.txt': 'secret',
        '.well-known-old/a.txt': 'secret',
      });
      const { call } = await gateway(`mount-${kind}: [{ prefix: /, dir: '${dir}' }]`);
      expect((await call('GET /.well-known/acme-challenge/token')).text).toBe('proof');
      expect((await call('GET /.well-known/apple-app-site-association')).headers['content-type']).toContain(
        'application/json',
      );
      for (const path of [
        '.well-known/.env',
        '.well-known/../index.html',
        '.well-known/missing',
        'old/.well-known/a.txt',
        '.well-known-old/a.txt',
      ])
        expect([path, (await call(`GET /${path}`)).status]).toEqual([path, 404]);
    },
  );

  it('reports a folder that is not there, and still starts', async () => {
    const { call, errors } = await gateway(
      `mount-spa: [{ prefix: /, dir: '${join(folder({}), 'unbuilt')}' }]`,
    );
    expect((await call('GET /')).status).toBe(404);
    expect(String(errors)).toMatch(/deploy\.yaml:1:\d+: There is no folder/);
  });
});
