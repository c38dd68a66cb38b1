import { Dependency } from 'scopewire';
import type { ServiceType } from 'scopewire/deploy';
import { handler } from 'scopewire/express';
import { describe, expect, it } from 'vitest';
import { echoing, newRegistry, problemsOf, routes, start, withServer } from './support.js';

const published = (router = '{}', name = 'user-service') =>
  withServer(
    `service-definitions: { ${name}: { type: t } }\nrouter-definitions: { ${name}-router: ${router} }`,
    `published-services: [${name}]`,
  );

async function table(type: ServiceType, router?: string, name?: string): Promise<string[]> {
  const lines = await routes(newRegistry().addServiceType('t', type), published(router, name));
  return lines.map((line) => line.replace(/ \S+\./, ' ')).sort();
}

describe('conventions', () => {
  it.each([
    ['GET /users', ['list', 'getAll', 'findAll']],
    ['GET /users/:id', ['get', 'find', 'getById', 'findById', 'GetByID']],
    ['POST /users', ['create', 'add', 'insert']],
    ['PUT /users/:id', ['update', 'modify', 'edit']],
    ['PATCH /users/:id', ['patch']],
    ['DELETE /users/:id', ['delete', 'remove']],
  ])('rest gives %s to %j', async (route, methods) => {
    for (const method of methods)
      expect(await table(echoing(method, 'helper'))).toEqual([`${route} ${method}`]);
  });

  it('rpc serves what the type exposes', async () => {
    const expose = ['get', 'listOpen', 'findByEmail', 'updateName', 'deleteAll', 'remove', 'listen', 'login'];
    expect(await table({ ...echoing(...expose, 'secret'), expose }, '{ convention: rpc }')).toEqual([
      'DELETE /deleteAll deleteAll',
      'GET /findByEmail findByEmail',
      'GET /get get',
      'GET /listOpen listOpen',
      'POST /listen listen',
      'POST /login login',
      'POST /remove remove',
      'PUT /updateName updateName',
    ]);
  });

  it('can be added', async () => {
    const registry = newRegistry()
      .addServiceType('t', echoing('search', 'list'))
      .addConvention('finder', ({ resource, plural }) => [
        { name: 'search', method: 'POST', path: `/${plural}/by-${resource}` },
        { name: 'absent', method: 'GET', path: '/absent' },
      ]);
    expect(await routes(registry, published('{ convention: finder }'))).toEqual([
      'POST /users/by-user user-service.search',
    ]);
  });

  it('never expose anything else', async () => {
    class Users {
      list() {
        return this.secret();
      }
      private secret() {
        return 'secret';
      }
    }
    const registry = () => newRegistry().addServiceType('t', { create: () => new Users() });
    const { call } = await start(registry(), published());
    for (const line of [
      'POST /secret',
      'POST /users/secret',
      'GET /users/secret',
      'POST /users',
      'POST /constructor',
    ]) {
      expect((await call(line)).status).toBe(404);
    }
    expect(await routes(registry(), published('{ convention: rpc }'))).toEqual([]);
    await expect(start(registry(), published('{ custom: [{ name: constructor }] }'))).rejects.toThrow(
      'has no method',
    );
  });
});

describe('router keys', () => {
  it.each([
    ['user-service', {}, '{}', '/users'],
    ['user-factory', {}, '{}', '/users'],
    ['billing', {}, '{}', '/billings'],
    ['user-service', { resource: 'member' }, '{}', '/members'],
    ['user-service', { resource: ['person', 'people'] as const }, '{}', '/people'],
    ['user-service', { resource: ['person', 'people'] as const }, '{ resource: account }', '/accounts'],
    ['user-service', { resource: ['person', 'people'] as const }, '{ resource-plural: folk }', '/folk'],
    ['user-service', { pathPrefix: '/type' }, '{ hidden: [] }', '/type/users'],
    ['user-service', { pathPrefix: '/type' }, '{ path-prefix: file/ }', '/file/users'],
    ['user-service', { hidden: ['list'] }, '{ hidden: [] }', '/users'],
    [
      'user-service',
      { custom: [{ name: 'list', path: '/all' }] },
      '{ custom: [{ name: LIST, method: get }] }',
      '/all',
    ],
    ['user-service', { pathRewrites: [{ pattern: 'users', replacement: 'x' }] }, '{}', '/x'],
  ])('the file beats the type, which beats the name: %s %j %s', async (name, options, router, path) => {
    expect(await table({ ...echoing('list'), ...options }, router, name)).toEqual([`GET ${path} list`]);
  });

  it('match methods without regard to case, and take :id and {id}', async () => {
    const router = "{ hidden: [Delete], custom: [{ name: GETSTATS, path: '/stats/{year}/:month' }] }";
    expect(await table(echoing('delete', 'getStats'), router)).toEqual(['GET /stats/:year/:month getStats']);
  });

  it('change only the fields that a custom entry gives', async () => {
    const router = '{ custom: [{ name: update, method: PATCH }, { name: delete, path: /gone }] }';
    expect(await table(echoing('update', 'delete'), router)).toEqual([
      'DELETE /gone delete',
      'PATCH /users/:id update',
    ]);
  });

  it("take a missing verb from the name's prefix", async () => {
    const methods = ['findActive', 'addNote', 'editName', 'patchName', 'removeNote', 'getaway'];
    const router = `{ custom: [${methods.map((name) => `{ name: ${name} }`).join()}] }`;
    expect(await table(echoing(...methods), router)).toEqual([
      'DELETE /users/removeNote removeNote',
      'GET /users/findActive findActive',
      'PATCH /users/patchName patchName',
      'POST /users/addNote addNote',
      'POST /users/getaway getaway',
      'PUT /users/editName editName',
    ]);
  });

  it('apply the path, then the prefix, then the first rewrite that matches', async () => {
    const router = `{ path-prefix: /api/v1, custom: [{ name: get, path: '/old/{id}' }], path-rewrites: [
      { pattern: '^/old', replacement: /never }, { pattern: '^/api/v1/old/(.*)$', replacement: '/api/v2/$1' }, { pattern: /api, replacement: /second }] }`;
    expect(await table(echoing('get', 'list'), router)).toEqual([
      'GET /api/v2/:id get',
      'GET /second/v1/users list',
    ]);
  });
});

describe('serving routes', () => {
  const custom = [
    "{ name: all, method: GET, path: '/users/*path' }",
    "{ name: any, method: GET, path: '/:kind/me' }",
    '{ name: me, method: GET, path: /users/me }',
  ];

  it.each([[custom], [custom.toReversed()]])(
    'picks the most specific, whatever the order',
    async (entries) => {
      const registry = newRegistry().addServiceType('t', echoing('get', 'me', 'any', 'all'));
      const { call } = await start(registry, published(`{ custom: [${entries.join()}] }`));
      expect((await call('GET /users/me')).data.method).toBe('me');
      expect((await call('GET /users/7')).data.method).toBe('get');
      expect((await call('GET /teams/me')).data.method).toBe('any');
      expect((await call('GET /users/7/a')).data).toEqual({ method: 'all', input: { path: '7/a' } });
    },
  );

  it('takes the characters of a literal as they are', async () => {
    const registry = newRegistry().addServiceType('t', echoing('get'));
    const { call } = await start(
      registry,
      published("{ custom: [{ name: get, path: '/users:batch(1)+é/{user-id}' }] }"),
    );
    expect((await call('GET /users:batch(1)+%C3%A9/7')).data.input).toEqual({ 'user-id': '7' });
    expect((await call('GET /usersX(1)+%C3%A9/7')).status).toBe(404);
  });

  it("runs the router's middleware first, then the route's", async () => {
    const registry = newRegistry()
      .addServiceType('t', echoing('list', 'get'))
      .addMiddlewareType('mark', async ({ name }) => [
        (_request, response, next) => next(void response.append('trail', name)),
      ]);
    for (const name of ['a', 'b', 'c']) registry.addMiddleware(name, { type: 'mark', config: { name } });
    const { call } = await start(
      registry,
      published('{ custom: [{ name: get, middlewares: [a] }], middlewares: [c, b] }'),
    );
    expect((await call('GET /users/1')).headers.trail).toBe('c, b, a');
    expect((await call('GET /users')).headers.trail).toBe('c, b');
  });
});

describe('a router from code', () => {
  const registry = () => {
    const types = newRegistry().addMiddlewareType('guard', () => (_request, _response, next) => next());
    types.di.addSingleton('greeting', { useValue: 'hello' });
    return types.addRouter('admin-router', [
      {
        name: 'dashboard',
        method: 'GET',
        path: '/',
        handler: (_request, response) => response.send('dashboard'),
      },
      {
        method: 'POST',
        path: '/echo/:id',
        handler: handler(async (request, _response, greeting = Dependency<string>('greeting')) => [
          greeting,
          request.body,
        ]),
      },
      { name: 'reset', method: 'POST', path: '/reset', middlewares: ['guard'], handler: () => 'reset' },
    ]);
  };
  const defined = (router) =>
    withServer(`router-definitions: { admin-router: ${router} }`, 'routers: [admin-router]');

  it('is served with its handlers injected', async () => {
    const { call } = await start(registry(), defined('{ path-prefix: /admin }'));
    expect((await call('GET /admin')).text).toBe('dashboard');
    expect((await call('POST /admin/echo/1', { a: 1 })).text).toBe('["hello",{"a":1}]');
  });

  it('is overridden by name, or as GET_/path', async () => {
    const router = `{ hidden: [GET_/], custom: [
      { name: 'POST_/echo/{id}', method: PUT, middlewares: [guard] }, { name: Reset, path: /wipe }] }`;
    expect(await routes(registry(), defined(router))).toEqual([
      'PUT /echo/:id admin-router.POST_/echo/:id guard',
      'POST /wipe admin-router.reset guard',
    ]);
  });

  it('reports an unknown route and a key that is not for it', async () => {
    expect(await problemsOf(routes(registry(), defined('{ hidden: [dashbord], resource: a }')))).toEqual([
      '1: Router "admin-router" has no route "dashbord". Did you mean "dashboard"?',
      '1: Router "admin-router" is written in code, so it has no convention or resource.',
    ]);
  });
});
