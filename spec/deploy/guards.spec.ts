import { DependencyConfigurator } from 'scopewire';
import { serve, ServiceError, ServiceRegistry, type ServiceType } from 'scopewire/deploy';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { wire } from '../transform/support/project.js';
import { echoing, file, newRegistry, problemsOf, routes, start, withServer } from './support.js';

const strict = { strict: true };
const application = (type: ServiceType, registry = newRegistry()) =>
  registry
    .addMiddlewareType(
      'auth',
      () => (_request, _response, next) => next(new ServiceError(401, 'WHO', 'Who?')),
    )
    .addMiddlewareType('log', () => (_request, response, next) => next(void response.set('logged', 'yes')))
    .addServiceType('open', echoing('list', 'delete'))
    .addServiceType('user', { ...type, allowInputConflicts: true })
    .addService('user');
const guarded = { ...echoing('list', 'delete'), middlewares: ['auth'], hidden: ['delete'] };
const router = (keys: string) => `router-definitions: { user-router: { ${keys} } }`;
const published = (yaml = '') => withServer(yaml, 'published-services: [user]');
const codes = ({ warnings }) => warnings.map(({ code, path }) => `${code} ${path.join('.')}`);

describe('a file that replaces a guard', () => {
  const perRoute = { ...echoing('list'), custom: [{ name: 'list', middlewares: ['auth'] }] };
  const open = echoing('list');
  const inline = (keys: string) => `service-definitions: { user: { router: { ${keys} } } }`;

  it.each([
    [guarded, [router('middlewares: [log]')], ['MIDDLEWARE_DROPPED user']],
    [guarded, [router("middlewares: '${UNSET:}'")], ['MIDDLEWARE_DROPPED user']],
    [guarded, [inline('middlewares: []')], ['MIDDLEWARE_DROPPED user']],
    [guarded, [router('hidden: [list]')], ['HIDDEN_DROPPED user']],
    [guarded, [router('middlewares: [], hidden: [], override: [middlewares]')], ['HIDDEN_DROPPED user']],
    [perRoute, [router('custom: [{ name: LIST, middlewares: [log] }]')], ['MIDDLEWARE_DROPPED user.list']],
    [
      guarded,
      ['service-definitions: { user: { type: open } }'],
      ['MIDDLEWARE_DROPPED user', 'HIDDEN_DROPPED user'],
    ],
    [guarded, ['external-service-definitions: { user: { middlewares: [] } }'], ['MIDDLEWARE_DROPPED user']],
    [guarded, ['middleware-definitions: { auth: { type: log } }'], ['MIDDLEWARE_REDEFINED auth']],
    [open, [inline('middlewares: [auth]'), 'service-definitions: { user: }'], ['MIDDLEWARE_DROPPED user']],
    [open, [router('extra-middlewares: [auth]'), router('path-prefix: /v2')], ['MIDDLEWARE_DROPPED user']],
    [
      open,
      [router('custom: [{ name: list, middlewares: [auth] }]'), router('')],
      ['MIDDLEWARE_DROPPED user.list'],
    ],
    [open, [withServer('', 'middlewares: [auth]'), ''], ['MIDDLEWARE_DROPPED d.s']],
  ])('is warned of, and refused by strict: %#', async (type, texts, expected) => {
    const files = [...texts.slice(0, -1), published(texts.at(-1))];
    expect(codes(await start(application(type), files))).toEqual(expected);
    await expect(start(application(type), files, undefined, strict)).rejects.toMatchObject({
      problems: expected.map(() => ({
        code: expect.any(String),
        file: expect.stringContaining('deploy.yaml'),
      })),
    });
  });

  it('keeps its meaning, and is told where, what is lost and what to write', async () => {
    const { call, warnings } = await start(application(guarded), published(router('middlewares: [log]')));
    expect((await call('GET /users')).status).toBe(200);
    expect(warnings[0]!.message).toMatch(
      /deploy\.yaml:1:51: "user" is served without the middleware "auth", from .*guards\.spec\.ts.*"extra-middlewares".*override: \[middlewares\]/,
    );
  });

  it.each([
    [guarded, 'extra-middlewares: [log, auth]', ['GET /users user.list auth, log']],
    [guarded, 'middlewares: [log, auth]', ['GET /users user.list log, auth']],
    [guarded, 'middlewares: [log], override: [middlewares]', ['GET /users user.list log']],
    [guarded, 'extra-hidden: [List]', []],
    [guarded, 'hidden: [list], override: [hidden]', ['DELETE /users/:id user.delete auth']],
    [perRoute, 'custom: [{ name: list, extra-middlewares: [log] }]', ['GET /users user.list auth, log']],
    [
      perRoute,
      'custom: [{ name: list, middlewares: [], override: [middlewares] }]',
      ['GET /users user.list'],
    ],
    [
      perRoute,
      'middlewares: [auth], custom: [{ name: list, middlewares: [] }]',
      ['GET /users user.list auth'],
    ],
  ])('passes strict when it adds, keeps or says so: %#', async (type, keys, expected) => {
    const registry = new ServiceRegistry(new DependencyConfigurator(), strict);
    expect(await routes(application(type, registry), published(router(keys)))).toEqual(expected);
  });

  it('is found in a router from code, by either name of a route', async () => {
    const registry = () =>
      application(open).addRouter('admin', [
        { name: 'wipe', method: 'POST', path: '/wipe', middlewares: ['auth'], handler: () => 1 },
      ]);
    const serving = (entry: string) =>
      start(
        registry(),
        withServer(`router-definitions: { admin: { custom: [${entry}] } }`, 'routers: [admin]'),
      );
    for (const name of ['wipe', 'POST_/wipe'])
      expect(codes(await serving(`{ name: ${name}, path: /moved, middlewares: [log] }`))).toEqual([
        'MIDDLEWARE_DROPPED admin.wipe',
      ]);
    const added = await serving('{ name: wipe, extra-middlewares: [log] }');
    expect([codes(added), (await added.call('POST /wipe')).status]).toEqual([[], 401]);
  });

  it.each([
    ['type: auth', ['MIDDLEWARE_REDEFINED staff']],
    ['type: log, config: { role: staff }', ['MIDDLEWARE_REDEFINED staff']],
    ['type: auth, config: { role: admin }', []],
    ['type: auth, override: [config]', []],
    ['type: log, override: [type]', []],
  ])('is found in the definition of a middleware from code: %s', async (keys, expected) => {
    const registry = application({ ...open, middlewares: ['staff'] }).addMiddleware('staff', {
      type: 'auth',
      config: { role: 'staff' },
    });
    expect(codes(await start(registry, published(`middleware-definitions: { staff: { ${keys} } }`)))).toEqual(
      expected,
    );
  });

  it('cannot override a key that is not one', async () => {
    expect(
      await problemsOf(routes(application(guarded), published(router('override: [middleware]')))),
    ).toEqual(['1: "override" cannot name "middleware" here. Did you mean "middlewares"?']);
  });
});

describe('a router inside a service definition', () => {
  it("beats the type's keys, and gives way to router-definitions", async () => {
    const yaml = `service-definitions: { user: { router: { resource: member, path-prefix: /inline } } }\n${router('path-prefix: /v2')}`;
    expect(await routes(application({ ...echoing('list'), resource: 'person' }), published(yaml))).toEqual([
      'GET /v2/members user.list',
    ]);
  });

  it('is checked, also where the service is not published', async () => {
    const yaml = withServer('service-definitions: { user: { router: { hiden: [], middlewares: [auht] } } }');
    expect(await problemsOf(routes(application(guarded), yaml))).toEqual([
      '1: Unknown key "hiden" in service-definitions.user.router. Did you mean "hidden"?',
      '1: Unknown middleware "auht". Did you mean "auth"?',
    ]);
  });
});

describe('the methods that a type lists', () => {
  class Users {
    list() {}
    delete() {}
    remove() {}
    audit() {}
  }
  const create = () => new Users();

  it.each([
    [{ class: Users, create, expose: ['list'] }, ''],
    [{ create, expose: ['list'] }, ''],
    [{ class: Users, create, methods: ['list'] }, ''],
    [{ class: Users, create, expose: ['list'] }, router('convention: all')],
  ])('are the only ones with a route under strict: %#', async (type, yaml) => {
    const registry = application(type).addConvention('all', () => [
      { name: 'list', method: 'GET', path: '/users' },
      { name: 'delete', method: 'DELETE', path: '/users/:id' },
    ]);
    const { call } = await start(registry, published(yaml), undefined, strict);
    expect([(await call('GET /users')).status, (await call('DELETE /users/1')).status]).toEqual([200, 404]);
  });

  it.each([
    [{ create }, '', '"user" is published with no list'],
    [{ class: Users, create }, '', '"user" is published with no list'],
    [{ create, expose: ['list'] }, router('custom: [{ name: Audit }]'), '"Audit" can have no route'],
  ])('are required by strict, also for a custom entry: %#', async (type, yaml, message) => {
    await expect(start(application(type), published(yaml), undefined, strict)).rejects.toThrow(message);
  });

  it('are not required of a service that is not published, and are all that a strict caller can call', async () => {
    const registry = application({ class: Users, expose: ['delete'] })
      .addServiceType('db', { create })
      .addService('db');
    const yaml =
      "deployments: { d: { servers: { a: , b: { addr: '127.0.0.1:1', published-services: [user] } } } }";
    await start(registry, yaml, 'd.a', strict);
    await expect((await registry.di.resolve<Users>('user')).remove()).rejects.toThrow('has no route');
  });

  it.each([{ class: Users, create, expose: ['list'] }, { create, expose: ['list'] }, { create }])(
    'leave other routes served without strict, with one warning: %#',
    async (type) => {
      const server = await start(application({ ...type, hidden: ['remove'] }), published());
      expect((await server.call('DELETE /users/1')).status).toBe(200);
      expect(server.warnings).toMatchObject([
        { code: 'UNLISTED_ROUTE', message: expect.stringContaining('delete, which') },
      ]);
    },
  );

  it.each([true, false])(
    'name a private or protected method where the transform ran (class: %s)',
    async (withClass) => {
      const { Users: Built } = wire(`
      class Base { protected async update() {} protected async patch() {} }
      export class Users extends Base { async list() {} override async patch() {} private async delete() {} private get() {} }`);
      const type = {
        class: withClass ? Built : undefined,
        create: () => new Built(),
        expose: ['list', 'patch', 'get'],
      };
      expect(codes(await start(application(type), published()))).toEqual([
        'PRIVATE_ROUTE user.update',
        'PRIVATE_ROUTE user.delete',
      ]);
    },
  );

  it('read the first format in which the transform names them', async () => {
    class Frozen extends Users {
      override delete() {}
      static 'scopewire.members'() {
        return { scopewire: 1, nonPublic: ['delete'] };
      }
    }
    const type = { create: () => new Frozen(), expose: ['list'], hidden: ['remove'] };
    expect(codes(await start(application(type), published()))).toEqual(['PRIVATE_ROUTE user.delete']);
  });
});

describe('strict and onWarning', () => {
  const dropping = published(router('middlewares: []'));
  const serving = async (options, overrides = {}) => {
    const registry = application(guarded, new ServiceRegistry(new DependencyConfigurator(), options));
    await (await serve(registry, file(dropping), undefined, { signals: false, ...overrides })).close();
  };

  it("are the registry's, unless serve is given its own", async () => {
    const onWarning = vi.fn();
    await expect(serving({ strict: true, onWarning })).rejects.toThrow('(MIDDLEWARE_DROPPED)');
    await serving({ strict: true, onWarning }, { strict: false });
    expect(onWarning.mock.calls).toEqual([
      [{ code: 'MIDDLEWARE_DROPPED', path: ['user'], message: expect.any(String) }],
    ]);
  });

  it('default to process.emitWarning, and survive a listener that throws', async () => {
    const emitted = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => void vi.restoreAllMocks());
    await serving({});
    await serving({ onWarning: () => JSON.parse('{') });
    expect(emitted.mock.calls).toEqual([
      [expect.any(String), { code: 'MIDDLEWARE_DROPPED', type: 'ScopewireWarning' }],
    ]);
    expect(logged).toHaveBeenCalledOnce();
  });

  it('refuse a wrong value', async () => {
    await expect(serving({ strict: 'yes' })).rejects.toThrow('Expected true or false for "strict"');
    await expect(serving({ stirct: true })).rejects.toThrow('Did you mean "strict"?');
    await expect(serving({}, { onWarning: true })).rejects.toThrow('Expected a function for "onWarning"');
  });
});
