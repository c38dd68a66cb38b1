import { Dependency, DependencyConfigurator } from 'scopewire';
import { ServiceRegistry } from 'scopewire/deploy';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { echoing, file, newRegistry, report, start, withServer } from './support.js';

function recording() {
  const events: string[] = [];
  const registry = newRegistry().addServiceType('t', {
    methods: ['list'],
    create: (deps, { name }) => (events.push(`create ${name}`), { name, deps, list: () => name }),
    dispose: ({ name }) => events.push(`dispose ${name}`),
  });
  return { events, registry };
}

const shop = `
  service-definitions:
    db: { type: t, config: { name: db } }
    user-service: { type: t, depends-on: [db], config: { name: users } }
    order-service: { type: t, depends-on: ['customers:user-service', cache, billing], config: { name: orders } }
    cache: { type: t, config: { name: cache } }
    billing: { type: t, config: { name: billing } }
    unused: { type: t, config: { name: unused } }
  external-service-definitions:
    billing: { url: '\${BILLING_URL:}' }
  deployments:
    monolith:
      servers:
        all: { addr: '127.0.0.1:0', published-services: [order-service] }
    split:
      servers:
        users: { addr: '127.0.0.1:1', routers: [user-router] }
        orders: { addr: '127.0.0.1:0', routers: [order-service-router] }
        both: { addr: '127.0.0.1:2', published-services: [user-service, billing, order-service] }`;

async function placements(server: string, env = {}): Promise<string[]> {
  const lines = await report(recording().registry, file(shop), server, env);
  return lines.slice(lines.indexOf('Services') + 1);
}

describe('dependencies', () => {
  it('are injected under their name, or under the key before the colon', async () => {
    const { registry } = recording();
    await start(registry, shop, 'monolith.all');
    expect(await registry.di.resolve('order-service')).toMatchObject({
      deps: { customers: { name: 'users', deps: { db: { name: 'db' } } }, cache: { name: 'cache' } },
    });
  });

  it('are local when no other server of the deployment publishes them', async () => {
    expect(await placements('monolith.all')).toEqual([
      'billing local',
      'cache local',
      'db local',
      'order-service local',
      'user-service local',
    ]);
  });

  it('are remote when another server publishes them, also by listing their router', async () => {
    expect(await placements('split.orders')).toEqual([
      'billing remote split.both',
      'cache local',
      'order-service local',
      'user-service remote split.users, split.both',
    ]);
  });

  it('are local when this server publishes them too', async () => {
    expect(await placements('split.both')).toContain('user-service local');
  });

  it('are remote when they have an external url, whoever publishes them', async () => {
    expect(await placements('split.both', { BILLING_URL: 'http://127.0.0.1:3' })).toContain(
      'billing remote ${BILLING_URL:}',
    );
  });

  it('take user-router for a service named user before user-service', async () => {
    const yaml = withServer(
      'service-definitions: { user-service: { type: t }, user: { type: t } }',
      'routers: [user-router]',
    );
    expect(await report(recording().registry, file(yaml))).toContain('GET /users user.list');
  });

  it('may be string keys of the container', async () => {
    const { registry } = recording();
    registry.di.addSingleton('clock', { useValue: 'noon' });
    await start(
      registry,
      withServer('service-definitions: { a: { type: t, depends-on: [clock] } }', 'published-services: [a]'),
    );
    expect(await registry.di.resolve('a')).toMatchObject({ deps: { clock: 'noon' } });
  });
});

describe("a type's dependsOn", () => {
  const application = () =>
    recording().registry.addServiceType('users', {
      dependsOn: ['db', 'store:cache'],
      create: (deps) => ({ deps }),
    });
  const named = (...names: string[]) =>
    names.map((name) => `${name}: { type: t, config: { name: ${name} } }`).join();

  it('is added to by a file, which can also point a key elsewhere', async () => {
    const registry = application();
    const yaml = `service-definitions: { users: { depends-on: ['db:other', log] }, ${named('other', 'cache', 'log')} }`;
    await start(registry, withServer(yaml, 'published-services: [users]'));
    expect(await registry.di.resolve('users')).toMatchObject({
      deps: { db: { name: 'other' }, store: { name: 'cache' }, log: { name: 'log' } },
    });
  });

  it('has to be defined only where the service is built, and can be part of a cycle', async () => {
    const yaml = `service-definitions: { users: , ${named('cache')} }
deployments: { d: { servers: { a: , b: { addr: '127.0.0.1:0', base-url: 'http://127.0.0.1:1', published-services: [users] } } } }`;
    await start(application(), yaml, 'd.a');
    await expect(start(application(), yaml, 'd.b')).rejects.toThrow(
      /Unknown dependency "db".*depends-on: \['db:name'\]/,
    );
    const cyclic = withServer(
      `service-definitions: { users: , db: { type: t, depends-on: [users] }, ${named('cache')} }`,
    );
    await expect(start(application(), cyclic)).rejects.toThrow('users -> db -> users');
  });
});

describe('a server', () => {
  it('builds only what it needs, and the rest if it is ever asked for', async () => {
    const { events, registry } = recording();
    const unrelated = vi.fn<() => void>();
    registry.di.addSingleton('unrelated', { useFactory: unrelated });
    await start(registry, shop, 'split.orders');
    expect(events).toEqual(['create cache', 'create orders']);
    expect(unrelated).not.toHaveBeenCalled();
    expect(await registry.di.resolve('unused')).toMatchObject({ name: 'unused' });
  });

  it('cannot share its container with a second one', async () => {
    const { registry } = recording();
    await start(registry, shop, 'monolith.all');
    await expect(start(registry, shop, 'split.orders')).rejects.toThrow('already runs a server');
  });

  it('leaves the container as it was when the files are wrong', async () => {
    const { registry } = recording();
    await expect(start(registry, shop, 'monolith.all', { env: { BILLING_URL: 'wrong' } })).rejects.toThrow(
      'Expected a URL',
    );
    expect((await start(registry, shop, 'monolith.all')).name).toBe('monolith.all');
  });
});

describe('each service is an ordinary provider', () => {
  it('is cleaned up before what it depends on', async () => {
    const { events, registry } = recording();
    await (await start(registry, shop, 'monolith.all')).close();
    expect(events.filter((event) => /dispose (orders|users|db)/.test(event))).toEqual([
      'dispose orders',
      'dispose users',
      'dispose db',
    ]);
  });

  it('is in the graph', async () => {
    const { registry } = recording();
    await start(registry, shop, 'monolith.all');
    expect(registry.di.dependsOn('order-service', 'db')).toBe(true);
    expect(registry.di.dependsOn('cache', 'db')).toBe(false);
  });

  it('is validated', async () => {
    const { events, registry } = recording();
    registry.addServiceType('tx', { create: () => ({}), lifetime: 'scoped' });
    const yaml = withServer(
      'service-definitions: { tx: , a: { type: t, depends-on: [tx] } }',
      'published-services: [a]',
    );
    await expect(start(registry, yaml)).rejects.toMatchObject({ errors: [{ code: 'CAPTIVE_DEPENDENCY' }] });
    expect(events).toEqual([]);
  });

  it('can be overridden while it runs', async () => {
    const { registry } = recording();
    const { call } = await start(registry, shop, 'monolith.all');
    {
      await using _ = registry.di.override('order-service', { useValue: { list: () => 'fake' } });
      expect((await call('GET /orders')).data).toBe('fake');
    }
    expect((await call('GET /orders')).data).toBe('orders');
  });

  it('gives way to what the container has under its name, and then needs no config', async () => {
    const { events, registry } = recording();
    registry.di.addSingleton('db', { useValue: 'fake' });
    await start(registry, shop.replace('name: db', "name: '${UNSET}'"), 'monolith.all');
    expect(await registry.di.resolve('user-service')).toMatchObject({ deps: { db: 'fake' } });
    expect(events).not.toContain('create db');
  });
});

describe('a service type', () => {
  it('may be scoped, with a commit and a cleanup for each request', async () => {
    const events: string[] = [];
    let made = 0;
    const registry = newRegistry().addServiceType('cart', {
      lifetime: 'scoped',
      methods: ['list'],
      create: () => ({ id: ++made, list: () => made }),
      commit: ({ id }) => events.push(`commit ${id}`),
      dispose: ({ id }) => events.push(`dispose ${id}`),
    });
    const server = await start(
      registry,
      withServer('service-definitions: { cart: }', 'published-services: [cart]'),
    );
    expect([(await server.call('GET /carts')).data, (await server.call('GET /carts')).data]).toEqual([1, 2]);
    await server.close();
    expect(events.sort()).toEqual(['commit 1', 'commit 2', 'dispose 1', 'dispose 2']);
  });

  it('that is scoped and does not tell its methods has them checked on a trial instance', async () => {
    const commit = vi.fn<() => void>();
    const registry = newRegistry().addServiceType('cart', {
      lifetime: 'scoped',
      create: echoing('list').create,
      commit,
      hidden: ['lsit'],
    });
    await expect(
      start(registry, withServer('service-definitions: { cart: }', 'published-services: [cart]')),
    ).rejects.toThrow('Did you mean "list"?');
    expect(commit).not.toHaveBeenCalled();
  });

  it('that can only be built in a request has its methods found there', async () => {
    const registry = newRegistry().addServiceType('cart', {
      lifetime: 'scoped',
      create: ({ tenant }) => ({ findAll: () => tenant }),
    });
    registry.di.addScopeValue('tenant');
    const yaml = withServer(
      'service-definitions: { cart: { depends-on: [tenant] } }',
      'published-services: [cart]',
    );
    const { call } = await start(registry, yaml, undefined, {
      setup: (scope, request) => scope.provide('tenant', request.get('tenant')),
    });
    expect((await call('GET /carts', undefined, { tenant: 'acme' })).data).toBe('acme');
    expect((await call('GET /carts/1', undefined, { tenant: 'acme' })).status).toBe(404);
  });

  it('gets its config as its schema made it', async () => {
    const registry = newRegistry().addServiceType('db', {
      config: z.object({ size: z.coerce.number(), ssl: z.boolean().default(true) }),
      create: (_deps, config) => ({ list: () => [config.size + 1, config.ssl] }),
    });
    const { call } = await start(
      registry,
      withServer(
        "service-definitions: { db: { config: { size: '${SIZE:9}' } } }",
        'published-services: [db]',
      ),
    );
    expect((await call('GET /dbs')).data).toEqual([10, true]);
  });

  it("has its methods' markers injected when another local service calls them", async () => {
    class Users {
      async get(_input: object, clock = Dependency<string>('clock')) {
        return clock;
      }
    }
    const registry = newRegistry()
      .addServiceType('user', { create: () => new Users() })
      .addServiceType('order', { create: ({ user }) => ({ list: () => user.get({}) }) });
    registry.di.addScoped('clock', { useFactory: () => 'noon' });
    const { call } = await start(
      registry,
      withServer(
        'service-definitions: { user: , order: { depends-on: [user] } }',
        'published-services: [order]',
      ),
    );
    expect((await call('GET /orders')).data).toBe('noon');
  });
});

describe('a class of the container', () => {
  class Users {
    static inject = ['db'] as const;
    constructor(readonly db: unknown) {}
    async get({ id }) {
      return `${id} from ${String(this.db)}`;
    }
  }
  class Orders {
    static inject = [Users] as const;
    constructor(readonly users: Users) {}
    list() {
      return this.users.get({ id: 1 });
    }
  }
  const application = () =>
    new ServiceRegistry(new DependencyConfigurator().addSingleton(Users).addScoped(Orders))
      .addServiceType('db', { create: (_deps, config) => config.name })
      .addServiceType('user', Users)
      .addServiceType('order', { class: Orders, pathPrefix: '/api' });
  const yaml = `
    service-definitions: { user: , order: , db: { config: { name: '\${DB}' } } }
    deployments:
      one: { servers: { all: { addr: '127.0.0.1:0', published-services: [order] } } }
      two:
        servers:
          users: { addr: '127.0.0.1:\${PORT:0}', published-services: [user] }
          orders: { addr: '127.0.0.1:0', published-services: [order] }`;

  it('is a service type as it is, and the same instance', async () => {
    const registry = application();
    const { call } = await start(registry, yaml, 'one.all', { env: { DB: 'here' } });
    expect((await call('GET /api/orders')).data).toBe('1 from here');
    expect(await registry.di.resolve('user')).toBe(await registry.di.resolve(Users));
  });

  it('makes the server need the services that it injects', async () => {
    await expect(start(application(), yaml, 'one.all')).rejects.toThrow('${DB} has no value');
  });

  it('gives way to the client where its service is remote', async () => {
    const users = await start(application(), yaml, 'two.users', { env: { DB: 'there' } });
    const { call } = await start(application(), yaml, 'two.orders', { env: { PORT: users.port } });
    expect((await call('GET /api/orders')).data).toBe('1 from there');
  });

  it('takes no config', async () => {
    const configured = withServer('service-definitions: { user: { config: { a: 1 } } }');
    await expect(start(application(), configured)).rejects.toThrow('Nothing takes this config');
  });

  it('has to be registered', async () => {
    const registry = newRegistry().addServiceType('user', Users).addService('user');
    await expect(start(registry, withServer('', 'published-services: [user]'))).rejects.toThrow(
      'the container has no Users',
    );
  });
});
