import { DependencyConfigurator, generic } from 'scopewire';
import { describe, expect, it } from 'vitest';
import { errorOf } from '../support/core.js';
import { createProject, PRELUDE, wire } from './support/project.js';

const files = {
  'schema.ts': `
    export const users = { name: 'users' }, orders = { name: 'orders' };
    export const group = { items: { name: 'items' } };
    export default { name: 'unnamed' };`,
  'repository.ts': `
    export class Cache<T> { constructor(readonly table: T) {} }
    export class Repository<T> { constructor(readonly table: T, readonly cache: Cache<T>) {} }`,
};
const REPOSITORY = `import { Cache, Repository } from './repository.js'; di.addSingleton(Cache).addSingleton(Repository);`;

function project(main: string) {
  const { load, transformed } = createProject({ ...files, 'main.ts': PRELUDE + REPOSITORY + main });
  return {
    ...load('main.ts'),
    ...load('repository.ts'),
    schema: load('schema.ts'),
    code: transformed('main.ts'),
  };
}

describe('the typeof of a constant, as a type argument', () => {
  it.each([
    [`import { users } from './schema.js';`, 'users', 'users'],
    [`import type { users as table } from './schema.js';`, 'table', 'users'],
    [`import { type group } from './schema.js';`, 'group.items', 'items'],
    [`import type * as schema from './schema.js';`, 'schema.orders', 'orders'],
    [`import type table from './schema.js';`, 'table', 'unnamed'],
  ])('is the object after %s', async (imports, written, name) => {
    const { di, Service, Repository, code } = project(`${imports}
      export class Service { constructor(readonly users: Repository<typeof ${written}>) {} }
      di.addSingleton(Service);`);
    expect(code).not.toContain('get() { return ' + written);
    const { users } = await di.resolve(Service);
    expect([users.table.name, users.cache.table.name]).toEqual([name, name]);
    expect(di.resolveSync(generic(Repository, users.table))).toBe(users);
  });

  it('needs no loading where the file has the value', () => {
    const { di, keys, Repository, schema, later } = project(`
      import { users } from './schema.js';
      export const keys = [keyOf<Repository<typeof users>>(), keyOf<Repository<typeof later>>()];
      export const later = { name: users.name };`);
    expect(keys[0]).toBe(generic(Repository, schema.users));
    expect(di.resolveSync(keys[1]).table).toBe(later);
  });

  it('works in a base class, a marker, a factory, and a list, lazy or optional parameter', async () => {
    const { di, ask, schema } = project(`
      import type { users, orders, group } from './schema.js';
      class Users extends Repository<typeof users> {}
      di.addSingleton(Users).addSingleton('made', {
        useFactory: (maybe?: Cache<typeof orders>, list: Cache<typeof group>[] = []) => [maybe!.table, list[0]!.table],
      });
      export const ask = async (own: Users = Dependency(), made: object[] = Dependency('made'),
        later: Lazy<Cache<typeof group.items>> = Dependency()) => [own.cache.table, ...made, (await later.get()).table];`);
    expect(await di.run(ask)).toEqual([schema.users, schema.orders, schema.group, schema.group.items]);
  });

  it.each([
    ['a registration', `di.addSingleton(KEY, { useValue: 'special' as never })`],
    ['an override', `di.override(KEY, { useValue: 'special' as never })`],
  ])('meets the key that has the object, in %s', async (_name, register) => {
    const typed = `keyOf<Cache<typeof users>>()`;
    const first = project(`import type { users } from './schema.js'; ${register.replace('KEY', typed)}`);
    expect(await first.di.resolve(generic(first.Cache, first.schema.users))).toBe('special');

    const second = project(`import type { users } from './schema.js'; export const key = ${typed};`);
    second.di.addSingleton(generic(second.Cache, second.schema.users), { useValue: 'special' });
    expect(await second.di.resolve(second.key)).toBe('special');
  });

  it('meets it when another container did the loading', async () => {
    const { di, key, Cache, schema } = project(
      `import type { users } from './schema.js'; export const key = keyOf<Cache<typeof users>>();`,
    );
    const other = new DependencyConfigurator().addSingleton(Cache).addSingleton(key, { useValue: 'special' });
    other.addSingleton('planned', { useValue: 1 }).resolveSync('planned');
    await di.resolve(key);
    expect(await other.resolve(generic(Cache, schema.users))).toBe('special');
  });

  it('is loaded by start, and resolveSync says so before that', async () => {
    const { di, Service } = project(`
      import type { users } from './schema.js';
      export class Service { constructor(readonly users: Repository<typeof users>) {} }
      di.addTransient(Service);`);
    expect(() => di.resolveSync(Service)).toThrow(/Repository<typeof users> needs[^]*di\.start/);
    await di.start();
    expect(di.resolveSync(Service).users.table.name).toBe('users');
  });

  it('is each call’s own inside a function, whatever it holds', async () => {
    const { di, keyFor } = project(`
      export function keyFor(given: unknown) { const table = given; return keyOf<Cache<typeof table>>(); }`);
    for (const given of [{}, {}, class User {}, 7])
      expect((await di.resolve(keyFor(given))).table).toBe(given);
  });

  it('fails where there is no value, and is no key by itself', async () => {
    const { di, keys, Bare } = project(`
      import type { users } from './schema.js';
      declare const absent: object;
      export const keys = [keyOf<Cache<typeof users.$inferSelect>>(), keyOf<Cache<typeof absent>>()];
      export class Bare { constructor(table: typeof users) {} }
      di.addSingleton(Bare);`);
    expect((await errorOf(di.resolve(keys[0]))).message).toContain(
      'typeof users.$inferSelect could not be found',
    );
    expect((await errorOf(di.resolve(keys[1]))).message).toContain('typeof absent could not be found');
    expect((await errorOf(di.resolve(Bare))).message).toContain('typeof users, which cannot be a key');
  });

  it('leaves an alias its own key, and a default in place when nothing is registered', () => {
    const { di, keys, Service } = project(`
      import type { users } from './schema.js';
      type Main = Repository<typeof users>; type Replica = Repository<typeof users>;
      export const keys = [keyOf<Main>(), keyOf<Replica>()];
      interface Db<T> {}
      export class Service { constructor(readonly db: Db<typeof users> = 'default') {} }
      di.addSingleton(Service);`);
    expect(keys[0]).not.toBe(keys[1]);
    expect(di.resolveSync(Service).db).toBe('default');
  });

  it('is written as a problem for a release that knows no constants', () => {
    const { code } = project(`const users = {}; keyOf<Cache<typeof users>>();`);
    expect(code).toMatch(
      /scopewire: 1, type: \["problem", "Cache<typeof users>", "[^"]+needs a newer scopewire\.", \["generic"/,
    );
  });
});

it('fills a Constructor<T> with the class', async () => {
  const { di, key, User } = wire(`
    import type { Constructor } from 'scopewire';
    export class User {}
    class Factory<T = User> { constructor(readonly model: Constructor<T>) {} create() { return new this.model(); } }
    di.addSingleton(Factory);
    export const key = keyOf<Factory>();`);
  expect((await di.resolve(key)).create()).toBeInstanceOf(User);
});

describe('a type beside a constant that a call makes', () => {
  const client = `
    interface Instance<Log> {}
    interface ClientConstructor { new (): Instance<never> }
    function makeClass(): ClientConstructor { return class {} }
    export const Client = makeClass();
    export type Client<Log = never> = Instance<Log>;`;

  it('is its class, and an alias between the two does no harm', () => {
    const { di, Service, Client } = wire(
      `import { Client } from './client.js'; export { Client };
      export class Service { constructor(readonly client: Client) {} }
      di.addSingleton(Service).addSingleton(Client).addAlias(keyOf<Client>(), Client);`,
      { 'client.ts': client },
    );
    expect(di.resolveSync(Service).client).toBe(di.resolveSync(Client));
  });

  it('is what it stands for when the constant is no class', () => {
    const { key, Url } = wire(`
      export class Url {}
      const parser = (): object => ({});
      const Link = parser(); type Link = Url;
      export const key = keyOf<Link>();`);
    expect(key).toBe(Url);
  });
});
