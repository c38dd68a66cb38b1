import { all, DependencyConfigurator, generic, instanceOf, keyName, named, typeArg } from 'scopewire';
import { describe, expect, it } from 'vitest';
import { errorOf } from '../../support/core.js';

class Cache {
  static inject = [instanceOf(typeArg(0))] as const;
  constructor(readonly table: object) {}
}
class Repository {
  static inject = [typeArg(0), generic(Cache, typeArg(0))] as const;
  constructor(
    readonly table: object,
    readonly cache: Cache,
  ) {}
}
const container = () => new DependencyConfigurator().addScoped(Repository).addScoped(Cache);
const [users, orders] = [{ name: 'users' }, { name: 'orders' }];

describe('an object as a type argument', () => {
  it('is told apart by identity, and is given as it is', async () => {
    const twin = { ...users };
    const scope = container().scope();
    const [first, again, other] = [users, users, twin].map((each) =>
      scope.resolveSync(generic(Repository, each)),
    );
    expect(again).toBe(first);
    expect(first!.table).toBe(users);
    expect(first!.cache.table).toBe(users);
    expect(other!.cache.table).toBe(twin);
  });

  it('is neither disposed, awaited nor changed', async () => {
    const calls: string[] = [];
    // oxlint-disable-next-line unicorn/no-thenable -- as a query builder is
    const table = Object.freeze({ dispose: () => calls.push('dispose'), then: () => calls.push('then') });
    const scope = container().scope();
    expect((await scope.resolve(generic(Repository, table))).cache.table).toBe(table);
    await scope.close();
    expect(calls).toEqual([]);
  });

  it('can have a registration of its own, a name and a list', () => {
    const special = new Cache({});
    const scope = container()
      .addSingleton(generic(Cache, orders), { useValue: special })
      .addScoped(named(Cache, 'replica'))
      .scope();
    expect(scope.resolveSync(generic(Repository, orders)).cache).toBe(special);
    expect(scope.resolveSync(generic(Repository, users)).cache).not.toBe(special);
    expect(scope.resolveSync(all(generic(Cache, users))).map(({ table }) => table)).toEqual([users, users]);
  });

  it('has a name in errors, which never shows its contents', async () => {
    const error = await errorOf(
      new DependencyConfigurator().addScoped(Repository).scope().resolve(generic(Repository, users)),
    );
    expect(error.message).toMatch(/Repository<users>[^]*Cache<users>/);
    const unnamed = [{ secret: 'x' }, Object.create(null), new Map(), { name: { column: true } }];
    expect(unnamed.map((each) => keyName(generic(Cache, each)))).toEqual(
      ['Object', 'Object', 'Map', 'Object'].map((name) => `Cache<${name}>`),
    );
  });

  it.each([[undefined], [null], [7], [[Cache]], [Promise.resolve(users)]])('is not %j', async (argument) => {
    const error = await errorOf(
      container()
        .scope()
        .resolve(generic(Repository, argument as object)),
    );
    expect(error.message).toContain('is not a key');
  });

  it('is no key by itself, nor a generic', async () => {
    for (const key of [users, all(users as never), generic(users as never, orders)])
      expect((await errorOf(container().resolve(key as never))).message).toContain('is not a key');
  });

  it('is refused, and the known forms still served, once one is made for each request', async () => {
    const di = container();
    di.scope().resolveSync(generic(Cache, users));
    expect(() => {
      for (let i = 0; i < 20_000; i++) di.scope().resolveSync(generic(Cache, {}));
    }).toThrow(/past the limit[^]*Make the object once/);
    expect(di.scope().resolveSync(generic(Cache, users)).table).toBe(users);
  });
});
