import { inspect } from 'node:util';
import { configKey } from 'scopewire/deploy';
import { describe, expect, expectTypeOf, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { echoing, mock, newRegistry, problemsOf, resolved, routes, start, withServer } from './support.js';

describe('placeholders', () => {
  it.each([
    ['${HOST}', 'db'],
    ['${HOST:other}', 'db'],
    ['${EMPTY:other}', ''],
    ['${UNSET:}', ''],
    ['${UNSET:http://localhost:9000}', 'http://localhost:9000'],
    ['${UNSET:${ALSO_UNSET:${HOST}}:5432}', 'db:5432'],
    ['${UNSET:/users/{id}}/x', '/users/{id}/x'],
    ['${HOST:${UNSET}}', 'db'],
    ['$${HOST} costs $5 at ${HOST}', '${HOST} costs $5 at db'],
    ['${UNSET:$${HOST}}', '${HOST}'],
    ['${constructor:none}', 'none'],
    ['${@cfg:unset:fallback}', 'fallback'],
  ])('%s gives %j', async (template, value) => {
    expect(await resolved(`{ value: '${template}' }`, { env: { HOST: 'db', EMPTY: '' } })).toEqual({ value });
  });

  it('are resolved in values, never spliced into the YAML', async () => {
    const env = { VALUE: "x' }\nadmin: true # [" };
    expect(await resolved("{ value: '${VALUE}', '${VALUE}': key }", { env })).toEqual({
      value: env.VALUE,
      '${VALUE}': 'key',
    });
  });

  it('do not scan what the environment or a resolver gave', async () => {
    const registry = newRegistry().addResolver('vault', () => '${SECRET}');
    const options = { registry, env: { A: '${SECRET} $${', SECRET: 'no' }, yaml: "configs: { a: '${A}' }" };
    expect(await resolved("{ a: '${A}', b: '<${@cfg:a}>', c: '${@vault:c}' }", options)).toEqual({
      a: '${SECRET} $${',
      b: '<${SECRET} $${>',
      c: '${SECRET}',
    });
  });

  it('keep the type of a whole-value @cfg', async () => {
    const yaml = "configs: { n: 10, no: false, list: [1], map: { n: '${@cfg:n}' } }";
    const config =
      "{ n: '${@cfg:n}', no: '${@cfg:no}', list: '${@cfg:list}', map: '${U:${@cfg:map}}', text: '${@cfg:n}s' }";
    expect(await resolved(config, { yaml })).toEqual({
      n: 10,
      no: false,
      list: [1],
      map: { n: 10 },
      text: '10s',
    });
    await expect(resolved("{ a: 'x${@cfg:list}' }", { yaml })).rejects.toThrow('cannot be part of a text');
  });

  it('can give a type or a list of names', async () => {
    const registry = newRegistry().addServiceType('memory', echoing('list'));
    const yaml = withServer(
      "service-definitions: { a: { type: '${STORE}' }, b: { type: memory } }",
      "published-services: '${LIST}'",
    );
    expect(await routes(registry, yaml, undefined, { STORE: 'memory', LIST: 'a, b' })).toEqual([
      'GET /as a.list',
      'GET /bs b.list',
    ]);
  });

  it('ask sync and async resolvers, once for each key that is needed', async () => {
    const vault = vi.fn<(key: string) => unknown>(async (key) =>
      key === 'db/password' ? 'hunter2' : undefined,
    );
    const registry = newRegistry()
      .addResolver('vault', vault)
      .addResolver('upper', (key) => key.toUpperCase());
    const config =
      "{ a: '${@vault:db/password}', b: '${@vault:db/password}', c: '${@vault:other:x:y}', d: '${@upper:d}' }";
    const yaml = "configs: { unused: '${@vault:unused}' }";
    expect(await resolved(config, { registry, yaml })).toEqual({
      a: 'hunter2',
      b: 'hunter2',
      c: 'x:y',
      d: 'D',
    });
    expect(vault.mock.calls).toEqual([['db/password'], ['other']]);
  });

  it('report a resolver that is unknown or fails, and a config that is unknown', async () => {
    const registry = newRegistry().addResolver('vault', () => Promise.reject(new Error('sealed')));
    const config = "{ a: '${@valut:a}', b: '${@vault:b:default}', c: '${@cfg:szie}' }";
    expect(await problemsOf(resolved(config, { registry, yaml: 'configs: { size: 1 }' }))).toEqual([
      '1: Unknown resolver "valut". Did you mean "vault"?',
      '1: ${@vault:b} failed: sealed',
      '1: ${@cfg:szie} has no value. Did you mean "size"?',
    ]);
  });

  it('report a reference cycle once, with its path', async () => {
    const yaml = "configs:\n  a: ${@cfg:b}\n  b: x${@cfg:c}\n  c: ['${@cfg:a}']";
    expect(await problemsOf(resolved("{ b: '${@cfg:b}' }", { yaml }))).toEqual([
      expect.stringContaining('Reference cycle: a -> b -> c -> a.'),
    ]);
  });

  it("see the server's overrides over the deployment's over configs", async () => {
    const yaml = `
      configs: { a: configs, b: configs, c: configs, all: '/\${@cfg:a}/\${@cfg:b}/\${@cfg:c}' }
      service-definitions: { user: }
      router-definitions: { user-router: { path-prefix: '\${@cfg:all}' } }
      deployments:
        d:
          config-overrides: { b: deployment, c: deployment }
          servers: { s: { addr: ':1', published-services: [user], config-overrides: { c: server } } }`;
    expect(await routes(newRegistry().addServiceType('user', echoing('list')), yaml)).toEqual([
      'GET /configs/deployment/server/users user.list',
    ]);
  });

  it('lack a value only for a server that needs it', async () => {
    const registry = () =>
      newRegistry()
        .addServiceType('t', echoing('list'))
        .addMiddlewareType('auth', () => []);
    const yaml = `
      configs: { dsn: '\${DATABASE_URL}' }
      middleware-definitions: { auth: { config: { token: '\${TOKEN}' } } }
      service-definitions:
        db: { type: t, config: { dsn: '\${@cfg:dsn}' } }
        user: { type: t, depends-on: [db] }
        order: { type: t, depends-on: [user] }
      external-service-definitions: { mail: { url: '\${MAIL_URL}' } }
      router-definitions: { user-router: { middlewares: [auth] } }
      deployments:
        d:
          servers:
            users: { addr: '127.0.0.1:1', published-services: [user] }
            orders: { addr: '127.0.0.1:0', published-services: [order] }
            other: { addr: '\${OTHER_ADDR}' }`;
    expect((await start(registry(), yaml, 'd.orders')).urls).toHaveLength(1);
    expect(await problemsOf(routes(registry(), yaml, 'd.users'))).toEqual([
      '1: ${DATABASE_URL} has no value. Set it, or give a default: ${DATABASE_URL:default}.',
      '2: ${TOKEN} has no value. Set it, or give a default: ${TOKEN:default}.',
    ]);
  });
});

describe('a resolved value is never printed', () => {
  const env = { SECRET: 'hunter2', PIN: '42', DSN: 'postgres://ada:hunter2@db/shop' };
  const failure = (work) =>
    work.then(
      () => 'it started',
      (error) => inspect(error, { depth: 9 }),
    );

  it('by a problem', async () => {
    const quoting = {
      '~standard': { validate: ({ pin }) => ({ issues: [{ message: `Received ${pin}`, path: ['pin'] }] }) },
    };
    const registry = newRegistry().addServiceType('t', { ...echoing('list'), config: quoting as never });
    const yaml = `
      service-definitions:
        a: { type: '\${SECRET}', depends-on: ['\${SECRET}'] }
        b: { type: t, config: { pin: '\${PIN}' } }
        c: { type: t }
      router-definitions:
        b-router: &same { resource: '\${SECRET}' }
        c-router: *same`;
    const keys =
      "published-services: [a, b, c], apps: [{ addr: '${SECRET}' }], reverse-proxies: [{ prefix: /, target: '${DSN}' }]";
    const problems = (await problemsOf(start(registry, withServer(yaml, keys), undefined, { env }))).join(
      '\n',
    );
    expect(problems).toMatch(
      /Unknown service type "\$\{SECRET\}"[^]*Received \$\{PIN\}[^]*collides[^]*Expected an address/,
    );
    expect(problems).not.toContain('hunter2');
  });

  it('by a service that fails to start', async () => {
    const create = (_deps, { dsn }) =>
      Promise.reject(Object.assign(new Error(`Cannot reach ${dsn}`), { password: 'hunter2' }));
    const yaml = withServer(
      "service-definitions: { db: { config: { dsn: '${DSN}' } } }",
      'published-services: [db]',
    );
    const printed = await failure(
      start(newRegistry().addServiceType('db', { create }), yaml, undefined, { env }),
    );
    expect(printed).toContain('Cannot reach ${DSN}');
    expect(printed).not.toContain('hunter2');
  });

  it('by a cleanup that fails', async () => {
    const type = {
      create: (_deps, { dsn }) => ({ dsn }),
      dispose: ({ dsn }) => Promise.reject(new Error(`Lost ${dsn}`)),
    };
    const yaml = withServer(
      "service-definitions: { db: { config: { dsn: '${DSN}' } } }",
      'published-services: [db]',
    );
    const { close } = await start(newRegistry().addServiceType('db', type), yaml, undefined, { env });
    const printed = await failure(close());
    expect(printed).toContain('Lost ${DSN}');
    expect(printed).not.toContain('hunter2');
  });

  it('by a listener that cannot bind', async () => {
    const { port } = await mock();
    const yaml = "deployments: { d: { servers: { s: { addr: '127.0.0.1:${PORT}' } } } }";
    const printed = await failure(start(newRegistry(), yaml, undefined, { env: { PORT: port } }));
    expect(printed).toContain('Cannot listen on "127.0.0.1:${PORT}": the address is in use');
    expect(printed).not.toContain(port);
  });

  it('by the log of an unexpected error', async () => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const create = (_deps, { dsn }) => ({ list: () => Promise.reject(new Error(`Lost ${dsn}`)) });
    const yaml = withServer(
      "service-definitions: { db: { config: { dsn: '${DSN}' } } }",
      'published-services: [db]',
    );
    const { call } = await start(newRegistry().addServiceType('db', { create }), yaml, undefined, {
      env,
      onError: undefined,
    });
    await call('GET /dbs');
    expect(log.mock.calls.join()).toContain('Lost ${DSN}');
    expect(log.mock.calls.join()).not.toContain('hunter2');
  });

  it.each([
    ['several lines', `first-hunter2-${'a'.repeat(80)}\nsecond-hunter2\n`, (value) => value],
    ['quotes and backslashes', 'hunter2"\\\'`x', (value) => value],
    ['JSON', 'hunter2"\\x', (value) => JSON.stringify({ value })],
    ['trimmed text', ' hunter2\n', (value) => value.trim()],
    ['a decoded password', 'postgres://me:hunter2%40x@db/a', () => 'hunter2@x'],
    ['encoded text', 'hunter2/+=', encodeURIComponent],
    ['long text', `${'a'.repeat(9990)}hunter2${'b'.repeat(50)}`, (value) => value],
  ])('by a log that holds %s', async (_name, secret, show) => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const fail = (shown) => Object.assign(new Error('Lost', { cause: new Error(shown) }), { detail: shown });
    const create = (_deps, { dsn }) => ({ list: () => Promise.reject(fail(show(dsn))) });
    const yaml = withServer(
      "service-definitions: { db: { config: { dsn: '${DSN}' } } }",
      'published-services: [db]',
    );
    const options = { env: { DSN: secret }, onError: undefined };
    await (
      await start(newRegistry().addServiceType('db', { create }), yaml, undefined, options)
    ).call('GET /dbs');
    expect(log.mock.calls.join()).toContain('${DSN}');
    expect(log.mock.calls.join()).not.toContain('hunter2');
  });
});

describe('a number in a config', () => {
  it('is read as it was typed where the schema makes text of it', async () => {
    const text = z.coerce.string();
    const config = z.object({ account: text, versions: z.array(text), size: z.number() });
    const registry = newRegistry().addServiceType('db', {
      config,
      create: (_deps, given) => ({ list: () => given }),
    });
    const yaml =
      'service-definitions: { db: { config: { account: 007123, versions: [1.10, 2], size: 0x10 } } }';
    const { call } = await start(registry, withServer(yaml, 'published-services: [db]'));
    expect((await call('GET /dbs')).data).toEqual({ account: '007123', versions: ['1.10', '2'], size: 16 });
  });
});

describe('configKey', () => {
  const serving = async (configs, env = {}) => {
    const registry = newRegistry();
    await start(registry, withServer(`configs: ${configs}`), undefined, { env });
    return registry.di;
  };

  it('injects a config with the type of its default', async () => {
    class Pager {
      static inject = [
        configKey('size', 20),
        configKey('debug', false),
        configKey('version', ''),
        configKey('unset', ['a']),
      ] as const;
      constructor(
        readonly size: number,
        readonly debug: boolean,
        readonly version: string,
        readonly unset: string[],
      ) {}
    }
    const di = await serving("{ size: '${SIZE}', debug: '${DEBUG}', version: 1.10 }", {
      SIZE: '50',
      DEBUG: 'true',
    });
    expect(await di.addSingleton(Pager).resolve(Pager)).toEqual({
      size: 50,
      debug: true,
      version: '1.10',
      unset: ['a'],
    });
    expectTypeOf(di.resolve(configKey('size', 20))).toEqualTypeOf<Promise<number>>();
  });

  it('takes a schema in place of a default', async () => {
    const di = await serving("{ port: '80' }");
    expect(await di.resolve(configKey('port', z.coerce.number()))).toBe(80);
    expect(await di.resolve(configKey('unset', z.string().default('x')))).toBe('x');
  });

  it('refuses a value of another type, and a missing one with no default', async () => {
    const di = await serving('{ size: many }');
    await expect(di.resolve(configKey('size', 20))).rejects.toThrow(/deploy\.yaml:1:\d+: Expected a number/);
    await expect(di.resolve(configKey('size', ['a']))).rejects.toThrow('Expected a list');
    await expect(di.resolve(configKey('szie'))).rejects.toThrow(
      'is not set and has no default. Did you mean "size"?',
    );
  });

  it('refuses to serve once a config that the file sets has been injected with its default', async () => {
    const registry = newRegistry();
    await registry.di.resolve(configKey('size', 20));
    await expect(start(registry, withServer('configs: { size: 5 }'))).rejects.toThrow(
      'injected before the server started',
    );
  });

  it('gives the default where no server runs', async () => {
    expect(await newRegistry().di.resolve(configKey('size', 20))).toBe(20);
  });
});
