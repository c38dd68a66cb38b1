import * as scopewire from 'scopewire';
import {
  Dependency,
  DependencyConfigurator,
  generic,
  type Key,
  named,
  optional,
  token,
  typeArg,
  withArgs,
} from 'scopewire';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { errorOf } from '../../support/core.js';

const Url = token<string>('Url');
class Pool {}
const configured = () =>
  new DependencyConfigurator({ strict: true })
    .addScoped(Url, { useFactory: async () => 'postgres://' })
    .addSingleton(Pool);

afterEach(() => void Reflect.deleteProperty(Reflect, 'getOwnMetadata'));

test('markers are injected, the body runs once for each instance, and fields once more for the class', async () => {
  const [field, body] = [vi.fn(), vi.fn()];
  class Users {
    field = field();
    constructor(
      readonly url = Dependency(Url),
      readonly pageSize = 20,
      readonly pool = Dependency(Pool),
    ) {
      body();
    }
  }
  for (const di of [configured(), configured()]) {
    const users = await di.addScoped(Users).scope().resolve(Users);
    expect(users).toMatchObject({ url: 'postgres://', pageSize: 20, pool: di.resolveSync(Pool) });
  }
  expect([body.mock.calls.length, field.mock.calls.length]).toEqual([2, 3]);
});

test('validate and dependsOn see them, and run no body and no other default', async () => {
  const ran = vi.fn();
  class Users {
    constructor(_before = ran(), _url = Dependency(Url), _other = Dependency('other'), _after = ran()) {
      ran();
    }
  }
  const di = configured().addSingleton(Users);
  const { errors } = await errorOf(di.validate());
  expect(errors.map(({ code }) => code).sort()).toEqual(['CAPTIVE_DEPENDENCY', 'MISSING_PROVIDER']);
  expect(di.dependsOn(Users, Url)).toBe(true);
  expect(ran).not.toHaveBeenCalled();
});

test('a list and withArgs win over a marker, and markers fill what they leave', async () => {
  const field = vi.fn();
  class Report {
    field = field();
    constructor(
      readonly pool: Pool,
      readonly url = Dependency(Url),
    ) {}
  }
  const scope = configured()
    .addTransient(Report, { inject: [Pool] })
    .scope();
  expect((await scope.resolve(withArgs(Report, 'given'))).url).toBe('given');
  expect(field).toHaveBeenCalledOnce();
  expect((await scope.resolve(Report)).url).toBe('postgres://');
});

test('a parameter before a marker still needs a key', async () => {
  class Report {
    constructor(_pool: Pool, _url = Dependency(Url)) {}
  }
  expect((await errorOf(configured().addScoped(Report).scope().resolve(Report))).message).toContain(
    'takes 1 parameter, but has 0',
  );
});

test('a subclass with no constructor inherits them, and one with its own does not', async () => {
  class Base {
    constructor(readonly url = Dependency(Url)) {}
  }
  class Heir extends Base {}
  class SelfMade extends Base {
    constructor() {
      super('own');
    }
  }
  expect((await configured().addScoped(Heir).scope().resolve(Heir)).url).toBe('postgres://');
  expect(new DependencyConfigurator().addSingleton(SelfMade).resolveSync(SelfMade).url).toBe('own');
});

test('a marker wins over the type that decorator metadata recorded', () => {
  class Reports {
    constructor(
      readonly replica: Pool = Dependency(named(Pool, 'replica')),
      readonly primary: Pool = new Pool(),
    ) {}
  }
  const getOwnMetadata = (name, of) =>
    name === 'design:paramtypes' && of === Reports ? [Pool, Pool] : undefined;
  Object.assign(Reflect, { getOwnMetadata });
  const di = configured().addSingleton(named(Pool, 'replica')).addSingleton(Reports);
  expect(di.resolveSync(Reports).replica).toBe(di.resolveSync(named(Pool, 'replica')));
  expect(di.resolveSync(Reports).primary).toBe(di.resolveSync(Pool));
});

test('an optional key that is absent gives undefined', async () => {
  const Tenant = token<string>('Tenant');
  class Audit {
    constructor(readonly metrics = Dependency(optional('metrics'))) {}
  }
  class Greeter {
    constructor(readonly tenant = Dependency(optional(Tenant))) {}
  }
  const scope = configured().addScopeValue(Tenant).addScoped(Audit).addScoped(Greeter).scope();
  expect((await scope.resolve(Audit)).metrics).toBeUndefined();
  expect((await scope.resolve(Greeter)).tenant).toBeUndefined();
});

test('an open generic may take its type argument with a marker', async () => {
  class Repository {
    constructor(readonly model: unknown = Dependency(typeArg(0))) {}
  }
  const di = configured().addSingleton(Repository);
  await di.validate();
  expect(di.resolveSync(generic(Repository, Pool)).model).toBe(Pool);
});

test('a field initialiser that throws is reported, and leaves no marker usable', async () => {
  class Broken {
    field = JSON.parse('{');
    constructor(readonly url = Dependency(Url)) {}
  }
  expect((await errorOf(configured().addScoped(Broken).scope().resolve(Broken))).cause).toBeInstanceOf(
    SyntaxError,
  );
  expect(() => Dependency(Pool)).toThrow('outside an injected call');
});

describe('where the keys cannot be learnt ahead, markers are answered as in a function', () => {
  test('when a minifier has renamed Dependency', async () => {
    const t = scopewire.Dependency;
    const body = vi.fn();
    class Users {
      constructor(readonly url = t(Url)) {
        body();
      }
      dispose = vi.fn();
    }
    const scope = configured().addScoped(Users).scope();
    const users = await scope.resolve(Users);
    await scope.close();
    expect([users.url, body.mock.calls.length, users.dispose.mock.calls.length]).toEqual([
      'postgres://',
      1,
      1,
    ]);
  });

  test('behind a condition, and with a key that depends on the subclass', async () => {
    const [body, given] = [vi.fn(), 'given' as string | undefined];
    class Users {
      constructor(
        readonly url = given ?? Dependency(Url),
        readonly pool = Dependency(Pool),
      ) {
        body();
      }
    }
    class Base {
      static needs: Key = Url;
      constructor(readonly got = Dependency(new.target.needs)) {}
    }
    class Heir extends Base {
      static override needs = Pool;
    }
    const scope = configured().addClasses('scoped', { Users, Base, Heir }).scope();
    expect(await scope.resolve(Users)).toEqual({ url: 'given', pool: new Pool() });
    expect(body).toHaveBeenCalledOnce();
    expect((await scope.resolve(Base)).got).toBe('postgres://');
    expect((await scope.resolve(Heir)).got).toBeInstanceOf(Pool);
  });

  test('with a key that a function computes', () => {
    const tenant = vi.fn().mockReturnValueOnce('a').mockReturnValueOnce('b');
    class Users {
      constructor(readonly url = Dependency(named(Url, tenant()))) {}
    }
    const di = configured().addTransient(Users);
    for (const name of ['a', 'b']) di.addSingleton(named(Url, name), { useValue: name });
    expect([di.resolveSync(Users).url, di.resolveSync(Users).url]).toEqual(['a', 'b']);
  });

  test('inside a pattern, and with a key that reads another parameter', async () => {
    class Users {
      url: string;
      constructor({ url = Dependency(Url) } = {}) {
        this.url = url;
      }
    }
    class Cache {
      constructor(
        name: string,
        readonly pool = Dependency(named(Pool, name)),
      ) {}
    }
    const di = configured().addScoped(Users).addTransient(Cache).addSingleton(named(Pool, 'a'));
    expect((await di.scope().resolve(Users)).url).toBe('postgres://');
    expect((await di.resolve(withArgs(Cache, 'a'))).pool).toBe(di.resolveSync(named(Pool, 'a')));
  });
});

test('a default that is some other call runs once, with the body', async () => {
  const [ms, pageSize, body] = [vi.fn((_: string) => 1000), vi.fn((size: number) => size), vi.fn()];
  class Short {
    constructor(readonly timeout = ms('1s')) {
      body();
    }
  }
  class Long {
    constructor(readonly size = pageSize(20)) {
      body();
    }
  }
  const di = configured().addSingleton(Short).addSingleton(Long);
  await di.validate();
  expect(body).not.toHaveBeenCalled();
  expect([di.resolveSync(Short).timeout, di.resolveSync(Long).size]).toEqual([1000, 20]);
  expect([ms, pageSize, body].map(({ mock }) => mock.calls.length)).toEqual([1, 1, 2]);
});

test('a constructor with such a default is no factory, so a promise that it returns is not awaited', () => {
  const ms = (_: string) => 1000;
  const promise = Promise.resolve();
  class Deferred {
    constructor(_timeout = ms('1s')) {
      return promise;
    }
  }
  expect(configured().addSingleton(Deferred).resolveSync(Deferred)).toBe(promise);
});
