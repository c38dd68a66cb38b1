import {
  all,
  DependencyConfigurator,
  generic,
  genericToken,
  instanceOf,
  type Key,
  lazy,
  named,
  optional,
  token,
  type Token,
  type Type,
  typeArg,
} from 'scopewire';
import { describe, expect, test } from 'vitest';
import { errorOf } from '../../support/core.js';

class User {
  email = '';
}
class Order {
  total = 0;
}
class Repository<T> {
  static inject = [typeArg(0)] as const;
  constructor(readonly model: Type<T>) {}
}

describe('a closed generic key', () => {
  test('is the same for equal arguments, at any depth and of any kind', () => {
    const Id = token('Id');
    expect(generic(Repository, User)).toBe(generic(Repository, User));
    expect(generic(Repository, User)).not.toBe(generic(Repository, Order));
    expect(generic(Repository, generic(Repository, Id))).toBe(generic(Repository, generic(Repository, Id)));
    expect(generic(Repository, 'a')).toBe(generic(Repository, 'a'));
    expect(generic(Repository, Symbol.for('a'))).toBe(generic(Repository, Symbol.for('a')));
  });

  test('tells apart the order and number of arguments, and those that share a name', () => {
    expect(generic(Repository, User, Order)).not.toBe(generic(Repository, Order, User));
    expect(generic(Repository, User, Order)).not.toBe(generic(Repository, User));
    expect(generic(Repository, token('Id'))).not.toBe(generic(Repository, token('Id')));
    expect(generic(Repository, 'a, b')).not.toBe(generic(Repository, 'a', 'b'));
  });
});

describe('an open generic', () => {
  test('is registered once, and each closed form has its own cached instance', async () => {
    const scope = new DependencyConfigurator().addScoped(Repository).scope();
    const users = await scope.resolve(generic(Repository, User));
    const orders = await scope.resolve(generic(Repository, Order));
    expect([users.model, orders.model]).toEqual([User, Order]);
    expect(await scope.resolve(generic(Repository, User))).toBe(users);
  });

  test('may be an abstract class bound to a generic implementation', () => {
    abstract class Store<T> {
      constructor(readonly model: Type<T>) {}
    }
    class SqlStore<T> extends Store<T> {
      static inject = [typeArg(0)] as const;
    }
    const di = new DependencyConfigurator().addSingleton(Store, { useClass: SqlStore });
    expect(di.resolveSync(generic(Store, User))).toStrictEqual(new SqlStore(User));
  });

  test('may be an interface, through genericToken', () => {
    const Store = genericToken<<T>(model: Key<T>) => Token<{ model: Type<T> }>>('Store');
    const di = new DependencyConfigurator().addSingleton(Store, { useClass: Repository });
    expect(Store(User)).toBe(Store(User));
    expect(di.resolveSync(Store(User))).toStrictEqual(new Repository(User));
  });

  test('may be a factory', async () => {
    const di = new DependencyConfigurator();
    di.addSingleton(Repository, { inject: [typeArg(0)], useFactory: async (model) => new Repository(model) });
    expect((await di.resolve(generic(Repository, Order))).model).toBe(Order);
  });

  test('may be named', () => {
    const di = new DependencyConfigurator()
      .addSingleton(Repository)
      .addSingleton(named(Repository, 'replica'));
    const replica = di.resolveSync(named(generic(Repository, User), 'replica'));
    expect(replica.model).toBe(User);
    expect(replica).not.toBe(di.resolveSync(generic(Repository, User)));
  });

  test('may be the target of an alias, which passes the arguments on', () => {
    const Store = token('Store');
    const di = new DependencyConfigurator().addSingleton(Repository).addAlias(Store, Repository);
    expect(di.resolveSync(generic(Store, User))).toBe(di.resolveSync(generic(Repository, User)));
  });

  test.each(['before', 'after'])('loses to a registration of the closed key made %s it', (when) => {
    const special = new Repository(User);
    const di = new DependencyConfigurator();
    if (when === 'after') di.addSingleton(Repository);
    di.addSingleton(generic(Repository, User), { useValue: special });
    if (when === 'before') di.addSingleton(Repository);
    expect(di.resolveSync(generic(Repository, User))).toBe(special);
    expect(di.resolveSync(generic(Repository, Order)).model).toBe(Order);
  });

  test('cannot be asked for without its arguments', async () => {
    const error = await errorOf(new DependencyConfigurator().addSingleton(Repository).resolve(Repository));
    expect(error.message).toContain('generic(');
  });

  test('has each closed form cleaned up', async () => {
    const cleaned: string[] = [];
    const di = new DependencyConfigurator();
    di.addSingleton(Repository, { dispose: (repository) => cleaned.push(repository.model.name) });
    di.resolveSync(generic(Repository, User));
    di.resolveSync(generic(Repository, Order));
    await di.close();
    expect(cleaned.toSorted()).toEqual(['Order', 'User']);
  });
});

test('a closed key with no options is its own class, and serves that form alone', () => {
  const di = new DependencyConfigurator().addSingleton(generic(Repository, User));
  expect(di.resolveSync(generic(Repository, User)).model).toBe(User);
  expect(di.has(generic(Repository, Order))).toBe(false);
});

describe('typeArg', () => {
  const Pair = token<unknown[]>('Pair');
  const collect = (...received: unknown[]) => received;

  test('is the n-th argument itself', () => {
    const di = new DependencyConfigurator();
    di.addTransient(Pair, { inject: [typeArg(1), typeArg(0)], useFactory: collect });
    expect(di.resolveSync(generic(Pair, User, 'orders'))).toEqual(['orders', User]);
  });

  test('is substituted at any depth, inside every kind of key', () => {
    const di = new DependencyConfigurator().addSingleton(Repository).addSingleton(User);
    di.addTransient(Pair, {
      inject: [
        generic(Repository, generic(Repository, typeArg(0))),
        optional(generic(Repository, typeArg(0))),
        all(generic(Repository, typeArg(0))),
        instanceOf(typeArg(0)),
        optional(instanceOf(typeArg(1))),
        lazy(instanceOf(typeArg(0))),
      ],
      useFactory: (nested, maybe, every, user, order, later) => [
        nested,
        maybe,
        every,
        user,
        order,
        later.getSync(),
      ],
    });
    const [users, user] = [new Repository(User), new User()];
    expect(di.resolveSync(generic(Pair, User, Order))).toEqual([
      { model: generic(Repository, User) },
      users,
      [users],
      user,
      undefined,
      user,
    ]);
  });

  test('is an error past the last argument', async () => {
    const di = new DependencyConfigurator().addTransient(Pair, { inject: [typeArg(1)], useFactory: collect });
    const error = await errorOf(di.resolve(generic(Pair, User)));
    expect(error.code).toBe('INVALID_PROVIDER');
    expect(error.path[0]).toBe('Pair<User>');
  });
});
