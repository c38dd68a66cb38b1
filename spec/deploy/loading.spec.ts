import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { loadConfig, serve } from 'scopewire/deploy';
import { describe, expect, it } from 'vitest';
import {
  echoing,
  file,
  folder,
  newRegistry,
  problemsOf,
  report,
  resolved,
  routes,
  start,
  withServer,
} from './support.js';

const users = () => newRegistry().addServiceType('users', echoing('list', 'get'));
const base = withServer(
  `
  service-definitions: { user-service: { type: users } }
  router-definitions: { user-router: { path-prefix: /base, hidden: [get] } }`,
  'published-services: [user-service]',
);
const prefix = (path) => `router-definitions: { user-router: { path-prefix: ${path} } }`;

describe('merging', () => {
  it('goes left to right, and a later entry replaces an earlier one whole', async () => {
    const lines = await report(users(), [file(base), file(prefix('/later'))]);
    expect(lines).toContain('GET /later/users user-service.list');
    expect(lines).toContain('GET /later/users/:id user-service.get');
  });

  it("takes a folder's YAML files by name, and nothing else in it", async () => {
    const dir = folder({
      'c.yml': prefix('/c'),
      'a.yaml': base,
      'b.yaml': prefix('/b'),
      'notes.txt': '{',
      '.#c.yml': '{',
      'old.yaml/z.yaml': '{',
    });
    expect((await loadConfig(dir)).files).toEqual(
      ['a.yaml', 'b.yaml', 'c.yml'].map((name) => join(dir, name)),
    );
    expect(await report(users(), dir)).toContain('GET /c/users user-service.list');
  });

  it("takes each of a file's documents", async () => {
    expect(await routes(users(), `---\n${base}---\n---\n${prefix('/second')}\n...\n`)).toContain(
      'GET /second/users user-service.list',
    );
  });

  it('merges deployments by server, and their overrides by key', async () => {
    const first = file(`
      service-definitions: { user-service: { type: users } }
      router-definitions: { user-router: { path-prefix: '/\${@cfg:a}/\${@cfg:b}' } }
      deployments:
        d:
          config-overrides: { a: one, b: two }
          servers:
            kept: { addr: ':1', published-services: [user-service] }
            replaced: { addr: ':2', published-services: [user-service] }`);
    const second = file(
      `deployments: { d: { config-overrides: { b: three }, servers: { replaced: { addr: ':3' }, added: } } }`,
    );
    expect((await loadConfig([first, pathToFileURL(second)])).servers).toEqual([
      'd.kept',
      'd.replaced',
      'd.added',
    ]);
    expect(await report(users(), [first, second], 'd.kept')).toContain(
      'GET /one/three/users user-service.list',
    );
    expect((await report(users(), [first, second], 'd.replaced')).join()).not.toContain('/users');
  });

  it('takes configs as a list of name and value', async () => {
    const yaml = 'configs: [{ name: size, value: 10 }, { name: 007, value: bond }]';
    expect(await resolved("{ size: '${@cfg:size}', agent: '${@cfg:007}' }", { yaml })).toEqual({
      size: 10,
      agent: 'bond',
    });
  });

  it('accepts empty files, sections and entries', async () => {
    const yaml = `
      configs:
      middleware-definitions: { unused: }
      external-service-definitions:
      service-definitions:
        users:
        unused:
        other: { type: users, depends-on: , config: }
      router-definitions:
        users-router:
        other-router: { custom: [~], hidden: }
      deployments:
        empty:
        d:
          servers:
            idle:
            s: { addr: '127.0.0.1:0', published-services: [users], apps: , routers: }`;
    const config = await loadConfig([
      file(''),
      file('# nothing\n'),
      file('router-definitions: []'),
      file(yaml),
    ]);
    await using server = await serve(users(), config, 'd.s', { signals: false });
    expect(server.urls).toHaveLength(1);
  });

  it('lets a file replace what code defines', async () => {
    const registry = newRegistry()
      .addServiceType('kept', { create: (_deps, config) => ({ list: () => config }), resource: 'thing' })
      .addMiddlewareType('header', (config) => (_request, response, next) => next(void response.set(config)))
      .addConfig('a', 'code')
      .addConfig('b', 'code')
      .addMiddleware('first', { type: 'header', config: { first: 'code' } })
      .addMiddleware('second', { type: 'header', config: { second: 'code' } })
      .addService('one', { type: 'kept', config: { a: '${@cfg:a}', b: '${@cfg:b}' } })
      .addService('two', { type: 'kept', config: { from: 'code' } });
    const yaml = `
      configs: { b: file }
      middleware-definitions: { second: { type: header, config: { second: file } } }
      service-definitions: { two: { type: kept, config: { from: file } } }
      router-definitions: { two-router: { resource: other, middlewares: [first, second] } }`;
    const { call } = await start(registry, withServer(yaml, 'published-services: [one, two]'));
    expect((await call('GET /things')).data).toEqual({ a: 'code', b: 'file' });
    expect(await call('GET /others')).toMatchObject({
      data: { from: 'file' },
      headers: { first: 'code', second: 'file' },
    });
  });
});

describe('choosing files and a server', () => {
  it('names a path that is missing, and a folder with no YAML', async () => {
    const dir = folder({ 'a.txt': '' });
    await expect(loadConfig(join(dir, 'nope.yaml'))).rejects.toThrow(/nope\.yaml: No such file/);
    await expect(loadConfig(dir)).rejects.toThrow('has no .yaml or .yml file');
    await expect(loadConfig([])).rejects.toThrow(TypeError);
  });

  it('needs the name of the server when there are several', async () => {
    const yaml = 'deployments: { split: { servers: { users: , shop: } } }';
    await expect(start(users(), yaml)).rejects.toThrow('Say which server is meant: split.users, split.shop.');
    await expect(start(users(), yaml, 'split.shpo')).rejects.toThrow('Did you mean "split.shop"?');
    await expect(start(users(), 'configs:')).rejects.toThrow('No server is defined');
  });

  it('reports a misspelt section rather than the server that it hides', async () => {
    expect(await problemsOf(start(users(), 'deployment: { d: { servers: { s: } } }', 'd.s'))).toEqual([
      '1: Unknown key "deployment" in the file. Did you mean "deployments"?',
    ]);
  });
});
