import { describe, expect, it } from 'vitest';
import { wire } from './support/project.js';

const URL_VALUE = `di.addSingleton(URL, { useValue: 'url' });`;

describe('factories', () => {
  const files = {
    'factories.ts': `
      export function declared(url: URL): string;
      export function declared(url: URL, unused?: never) { return url; }
      export const arrow = async (url: URL) => url;
      export const group = { nested: { make(url: URL) { return url; } } };
      export class Maker { static create(url: URL) { return url; } }
      export const configured = (prefix: string) => (url: URL) => prefix + url;
      export function* generator(url: URL) { yield url; }
      export default (url: URL) => url;`,
    'barrel.ts': `export { declared as renamed } from './factories'; export * as every from './factories';`,
  };

  it.each([
    'useFactory: (url: URL) => url',
    'useFactory: async function (this: void, url: URL) { return url; }',
    'useFactory(url: URL) { return url; }',
    '"useFactory": ((url: URL) => url) satisfies Function',
    'async *useGenerator(url: URL) { yield url; }',
    'useGenerator: made.generator',
    'useFactory',
    'useFactory: made.arrow',
    'useFactory: made.default',
    'useFactory: made.group.nested.make',
    'useFactory: made.Maker.create',
    "useFactory: made.configured('')",
    'useFactory: renamed',
    'useFactory: every.declared',
  ])('wires { %s }', async (options) => {
    const { di } = wire(
      `
      import * as made from './factories';
      import { every, renamed } from './barrel';
      ${URL_VALUE}
      di.addSingleton('made', { ${options} });
      function useFactory(url: URL) { return url; }`,
      files,
    );

    expect(await di.resolve('made')).toBe('url');
  });

  it('goes by the declared type of a factory that is passed in', async () => {
    const { di } = wire(`${URL_VALUE}
      const provide = (key: string, make: (url: URL) => unknown) => di.addSingleton(key, { useFactory: make });
      provide('made', (url) => url);`);

    expect(await di.resolve('made')).toBe('url');
  });

  it('gives a generic factory its type arguments', () => {
    const { store, User } = wire(`
      export class User {}
      interface Store<T> {}
      di.addSingleton(keyOf<Store<any>>(), { useFactory: <T,>(model: Type<T>) => ({ model }) });
      export const store = di.resolveSync(keyOf<Store<User>>());`);

    expect(store.model).toBe(User);
  });

  it("shows validate the keys that an imported factory's markers name", async () => {
    const { di } = wire(
      `import { connect } from './connect'; di.addSingleton('db', { useFactory: connect });`,
      {
        'connect.ts': `
        import { Dependency, token } from 'scopewire';
        const Port = token('Port');
        class Logger {}
        export const connect = (port = Dependency(Port), logger = Dependency(Logger)) => [port, logger];`,
      },
    );

    await expect(di.validate()).rejects.toThrow(/db \(singleton\) -> Port[^]*db \(singleton\) -> Logger/);
  });

  it('mixes typed parameters with markers, wherever the factory is declared', async () => {
    const { di } = wire(
      `
      import { connect, Port } from './connect';
      ${URL_VALUE}
      di.addSingleton(Port, { useFactory: async () => 80 }).addSingleton('imported', { useFactory: connect });
      di.addSingleton('inline', { useFactory: (port = Dependency(Port), url: URL) => [port, url] });`,
      {
        'connect.ts': `
          import { Dependency, token } from 'scopewire';
          export const Port = token('Port');
          export function connect(port = Dependency(Port), url: URL, again: URL = Dependency(), computed = Dependency([Port][0])) {
            return [port, url, again, computed];
          }`,
      },
    );

    expect(await di.resolve('inline')).toEqual([80, 'url']);
    expect(await di.resolve('imported')).toEqual([80, 'url', 'url', 80]);
  });
});

describe('Dependency()', () => {
  it('takes its key from the type, in functions, methods and constructors', async () => {
    const { di, welcome, Controller } = wire(`
      interface Mailer {}
      interface Missing {}
      const Region = token('Region');
      di.addSingleton(keyOf<Mailer>(), { useFactory: async () => 'mailer' }).addSingleton(named(Region, 'a'), { useValue: 'eu' });
      di.addSingleton(named(keyOf<Mailer>(), 'b'), { useValue: 'second' });
      export async function welcome(name: string, a: Mailer = Dependency(), b = Dependency<Mailer[]>(),
        c: Missing | undefined = Dependency(), { d = Dependency<Mailer>() } = {}) { return [name, a, b, c, d]; }
      export class Controller {
        constructor(readonly mailer: Mailer = Dependency(), readonly region = Dependency(named(
          Region, // a comment, on a line of its own
          'a',
        )), readonly second = Dependency(named(keyOf<Mailer>(), 'b'))) {}
        async send(to: string, mailer: Mailer = Dependency()) { return [to, mailer]; }
      }
      di.addSingleton(Controller);`);

    const controller = await di.resolve<{ send(to: string): unknown }>(Controller);
    expect(await di.run(welcome, 'Ada')).toEqual([
      'Ada',
      'mailer',
      ['mailer', 'second'],
      undefined,
      'mailer',
    ]);
    expect(Object.values(controller)).toEqual(['mailer', 'eu', 'second']);
    expect(await controller.send('Bo')).toEqual(['Bo', 'mailer']);
  });

  it('substitutes the type arguments of a generic class in its methods', async () => {
    const { users, inherited, User } = wire(`
      export class User {}
      class Cache<T> { constructor(readonly model: Type<T>) {} }
      class Repository<T> { async cached(cache: Cache<T> = Dependency()) { return cache.model; } }
      class Users extends Repository<User> {}
      di.addSingleton(Cache).addSingleton(Repository).addSingleton(Users);
      export const users = di.resolveSync(keyOf<Repository<User>>()), inherited = di.resolveSync(Users);`);

    expect(await users.cached()).toBe(User);
    expect(await inherited.cached()).toBe(User);
  });

  it('asks for the class of each call of a function, and for one that is loaded after its first run', async () => {
    const { di, build, audit, loadAudit } = wire(
      `
      import type { Audit } from './audit';
      export function build() {
        class Local {}
        di.addSingleton(Local);
        return di.run(async (local: Local = Dependency()) => local instanceof Local);
      }
      export const audit = async (given: Audit | undefined = Dependency()) => given;
      export const loadAudit = () => di.addSingleton(require('./audit').Audit, { useValue: 'audit' });`,
      { 'audit.ts': 'export class Audit {}' },
    );

    expect([await build(), await build()]).toEqual([true, true]);
    expect(await di.run(audit)).toBeUndefined();
    loadAudit();
    expect(await di.run(audit)).toBe('audit');
  });

  it('is recognised under any imported name', async () => {
    const { di, handle } = wire(
      `
      import * as sw from 'scopewire';
      import { Inject, typeKey } from './wiring';
      di.addSingleton(typeKey<URL>(), { useValue: 'url' });
      export const handle = async (a: URL = Inject(), b: URL = sw.Dependency()) => [a, b, sw.keyOf<URL>()];`,
      {
        'wiring.ts': `export { Dependency as Inject } from 'scopewire'; export * from './more';`,
        'more.ts': `import { keyOf } from 'scopewire'; export const typeKey = keyOf;`,
      },
    );

    expect(await di.run(handle)).toEqual(['url', 'url', URL]);
  });
});
