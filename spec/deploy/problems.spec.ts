import { loadConfig, serve } from 'scopewire/deploy';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { echoing, file, newRegistry, problemsOf, start, withServer } from './support.js';

const pass = () => (_request, _response, next) => next();

describe('mistakes in a deployment', () => {
  it('are reported all at once, each with its line and a near name, before anything is built', async () => {
    const create = vi.fn<() => void>();
    const registry = newRegistry()
      .addServiceType('users', { methods: ['list', 'get', 'delete'], create })
      .addMiddlewareType('bearer-auth', pass);
    const yaml = `
      middleware-definitions:
        staff-only: { type: bearer-auht }
      service-definitions:
        user-service: { type: users, depends_on: [] }
        order-service: { type: usres }
        cart-service: { type: users, depends-on: [user-servce] }
        a: { type: users, depends-on: [b] }
        b: { type: users, depends-on: ['first:a'] }
      router-definitions:
        user-router:
          middlewares: [staf-only]
          hidden: [Delte]
          custom: [{ name: lsit }]
        cart-router: { resource: user, hidden: [get, delete] }
        oder-router: {}
        a-router: { convention: rets }
      deployments:
        d:
          servers:
            s: { addr: '127.0.0.1:0', published-services: [user-service, cart-service] }
            other: { addr: ':1', published-services: [card-service], routers: [b-ruoter] }`;
    expect(await problemsOf(start(registry, yaml, 'd.s'))).toEqual([
      '2: Unknown middleware type "bearer-auht". Did you mean "bearer-auth"?',
      '4: Unknown key "depends_on" in service-definitions.user-service. Did you mean "depends-on"?',
      '5: Unknown service type "usres". Did you mean "users"?',
      '6: Unknown dependency "user-servce". Did you mean "user-service"?',
      '8: Dependency cycle: a -> b -> a.',
      '11: Unknown middleware "staf-only". Did you mean "staff-only"?',
      '12: Service "user-service" has no method "Delte". Did you mean "delete"?',
      '13: Service "user-service" has no method "lsit". Did you mean "list"?',
      expect.stringMatching(
        /^14: GET \/users \(cart-service.list\) collides with GET \/users \(user-service.list\) at .*deploy.yaml:10/,
      ),
      '15: Unknown router "oder-router". Did you mean "order-router"?',
      '16: Unknown convention "rets". Did you mean "rest"?',
      '21: Unknown service "card-service". Did you mean "cart-service"?',
      '21: Unknown router "b-ruoter". Did you mean "b-router"?',
    ]);
    expect(create).not.toHaveBeenCalled();
  });

  it('name the file that each is in', async () => {
    const [first, second] = [file('\nconfgs:'), file('configs: 5')];
    await expect(loadConfig([first, second])).rejects.toThrow(`${first}:1:1: Unknown key "confgs"`);
    await expect(loadConfig([first, second])).rejects.toThrow(`${second}:1:10: Expected a map, or a list`);
  });

  it('name the line of a definition in code', async () => {
    const registry = newRegistry().addService('db', { type: 'nothing' });
    await expect(serve(registry, file(withServer('')))).rejects.toThrow(
      /problems\.spec\.ts:\d+:\d+: Unknown service type/,
    );
  });

  it.each([
    ['- a', '1: Expected a map for the file, but found a list.'],
    [
      'service-definitions: { a: { depends-on: db } }',
      '1: Expected a list of names, such as [a, b] for service-definitions.a.depends-on, but found a single value.',
    ],
    [
      'service-definitions: { a: { depends-on: [key: db] } }',
      '1: Expected text for service-definitions.a.depends-on.0, but found a map.',
    ],
    [
      'service-definitions: { a: { config: [] } }',
      '1: Expected a map for service-definitions.a.config, but found a list.',
    ],
    [
      'router-definitions: { a: { custom: [{ path: /a }] } }',
      '1: router-definitions.a.custom.0 needs a "name".',
    ],
    ['configs: [{ name: a, vaule: 1 }]', '1: Unknown key "vaule" in configs.0. Did you mean "value"?'],
    ['configs:\n  a: 1\n  a: 2', '3: Key "a" is repeated; it is first on line 2.'],
    ['configs:\n- name: a\n- name: a', '3: Config "a" is repeated; it is first on line 2.'],
  ])('of form: %s', async (yaml, problem) => {
    expect(await problemsOf(loadConfig(file(yaml)))).toEqual([problem]);
  });

  it.each([
    ['', "apps: [{ addr: 'nowhere' }]", 'Expected an address'],
    ['', "apps: [{ addr: ':70000' }]", 'Expected an address'],
    ['', "reverse-proxies: [{ prefix: /a, target: 'localhost:1' }]", 'Expected a URL'],
    [
      '',
      "reverse-proxies: [{ prefix: /a, target: 'http://a', strip-prefix: maybe }]",
      'Expected true or false',
    ],
    [
      '',
      "reverse-proxies: [{ prefix: /a, target: 'http://a', rewrite: { path-pattern: a } }]",
      'go together',
    ],
    [
      '',
      'mount-spa: [{ prefix: /a, dir: . }], mount-static: [{ prefix: /A/, dir: . }]',
      'Prefix /A/ (static) collides',
    ],
    ['', "mount-spa: [{ prefix: '/:a', dir: . }]", 'with no parameters'],
    ['configs: { shutdown_timeout: 30 }', '', 'a duration with a unit'],
    ['configs: { forward_headers: [host] }', '', 'other than Host'],
    [
      "router-definitions: { a-router: { path-rewrites: [{ pattern: '(', replacement: / }] } }",
      '',
      'regular expression',
    ],
    ['router-definitions: { a-router: { custom: [{ name: get, method: FETCH }] } }', '', 'one of GET, POST'],
    [
      "router-definitions: { a-router: { custom: [{ name: get, path: '/:id/:id' }] } }",
      '',
      'a name of its own',
    ],
    [
      'router-definitions: { a-router: { custom: [{ name: get }, { name: GET }] } }',
      '',
      'An earlier custom entry',
    ],
    ['router-definitions: { a-router: {}, a-service-router: {} }', '', 'define the same router'],
    ['external-service-definitions: { x: }', 'published-services: [x]', 'needs a "url"'],
    [
      "external-service-definitions: { x: { url: 'http://a', config: { timout: 1s } } }",
      'published-services: [x]',
      'Did you mean "timeout"?',
    ],
    [
      "service-definitions: { b: { type: t, depends-on: ['k:a-service', 'k:c'] }, c: { type: t } }",
      '',
      'the same key',
    ],
    ['service-definitions: { b: }', 'published-services: [b]', '"b" needs a "type"'],
  ])('of value: %s %s', async (yaml, keys, message) => {
    const registry = newRegistry().addServiceType('t', echoing('get')).addService('a-service', { type: 't' });
    expect(await problemsOf(start(registry, withServer(yaml, keys)))).toEqual([
      expect.stringContaining(message),
    ]);
  });

  it('include a server that publishes with no addr', async () => {
    const registry = newRegistry().addServiceType('a', echoing('get')).addService('a');
    await expect(
      start(registry, 'deployments: { d: { servers: { s: { published-services: [a] } } } }'),
    ).rejects.toThrow('Server "d.s" needs an "addr"');
  });

  it('include a config that its schema refuses, at the line of the value', async () => {
    const registry = newRegistry()
      .addServiceType('db', { create: () => ({}), config: z.object({ dsn: z.string(), size: z.number() }) })
      .addMiddlewareType('auth', pass, { config: z.object({ role: z.string() }) })
      .addRouter('r', [{ method: 'GET', path: '/', middlewares: ['auth'], handler: () => 1 }]);
    const yaml = `
      service-definitions:
        db:
          config:
            dsn: x
            size: many
      middleware-definitions:
        auth:`;
    expect(
      await problemsOf(start(registry, withServer(yaml, 'published-services: [db], routers: [r]'))),
    ).toEqual([
      expect.stringMatching(/^5: "size" in the config of "db": .*expected number/),
      expect.stringMatching(/^7: "role" in the config of middleware "auth": .*expected string/),
    ]);
  });

  it('are found once the service is built, and still before listening, when its type does not tell its methods', async () => {
    const dispose = vi.fn<() => void>();
    const registry = newRegistry().addServiceType('user', {
      create: echoing('get', 'find', 'delete').create,
      dispose,
    });
    const yaml = withServer(
      'service-definitions: { user: }\nrouter-definitions: { user-router: { hidden: [delte] } }',
      'published-services: [user]',
    );
    expect(await problemsOf(start(registry, yaml))).toEqual([
      expect.stringMatching(/GET \/users\/:id \(user.find\) collides with GET \/users\/:id \(user.get\)/),
      '2: Service "user" has no method "delte". Did you mean "delete"?',
    ]);
    expect(dispose).toHaveBeenCalledOnce();
  });
});

describe('mistakes in code', () => {
  it.each([
    [(r) => r.addServiceType('a', { craete: () => 1 }), 'Did you mean "create"?'],
    [(r) => r.addServiceType('a', undefined), 'Expected an object for service type "a"'],
    [(r) => r.addServiceType('a', { create: () => 1, lifetime: 'request' }), 'must be "singleton"'],
    [(r) => r.addServiceType('a', { class: Map, lifetime: 'scoped' }), 'needs "create"'],
    [(r) => r.addServiceType('a', { inputs: { get: {} } }), 'Expected a Standard Schema'],
    [(r) => r.addServiceType('a', {}).addServiceType('a', {}), 'already a service type named "a"'],
    [(r) => r.addRouter('a', () => {}), 'must be a list'],
    [(r) => r.addRouter('a', [{ method: 'GET', path: '/' }]), 'Expected a function for "handler"'],
    [(r) => r.addResolver('cfg', () => 1), 'cannot be named "cfg"'],
  ])('are refused at once: %s', (misuse, message) => {
    expect(() => misuse(newRegistry())).toThrow(message);
  });
});
