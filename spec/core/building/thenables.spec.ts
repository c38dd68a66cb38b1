// A query builder has a `then`, and runs only when that is called. Injected as it is, it passes for its own result.
import { Dependency, type DependencyConfigurator, lazy, optional } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { coldAndHot, errorOf, thrownBy, withWarnings } from '../../support/core.js';

/* oxlint-disable unicorn/no-thenable */
class Query {
  then(resolve: (row: unknown) => void) {
    resolve(undefined);
  }
}
const queries: [string, () => unknown][] = [
  ['an instance', () => new Query()],
  ['a plain object', () => ({ then: (resolve) => resolve(undefined) })],
  ['a function', () => Object.assign(() => {}, { then: (resolve) => resolve(undefined) })],
  [
    'a proxy',
    () =>
      new Proxy({}, { get: (_, name) => (name === 'then' ? (resolve) => resolve(undefined) : undefined) }),
  ],
];
/* oxlint-enable unicorn/no-thenable */

type Register = (di: DependencyConfigurator, make: () => unknown, more: object) => unknown;
const makers: [string, Register][] = [
  ['a scoped factory', (di, make, more) => di.addScoped('User', { useFactory: make, ...more })],
  ['a transient factory', (di, make, more) => di.addTransient('User', { useFactory: make, ...more })],
  ['a singleton factory', (di, make, more) => di.addSingleton('User', { useFactory: make, ...more })],
  [
    'a factory with a marker',
    (di, make, more) =>
      di
        .addScoped('db', { useFactory: async () => 1 })
        .addScoped('User', { useFactory: (_db = Dependency('db')) => make(), ...more }),
  ],
  [
    'a factory that waits for its list',
    (di, make, more) =>
      di
        .addScoped('db', { useFactory: async () => 1 })
        .addScoped('User', { inject: ['db'], useFactory: () => make(), ...more }),
  ],
  [
    'a sync generator',
    (di, make, more) =>
      di.addScoped('User', {
        *useGenerator() {
          yield make();
        },
        ...more,
      }),
  ],
  [
    'a factory class',
    (di, make, more) =>
      di.addScoped('User', {
        useFactoryClass: class {
          create() {
            return make();
          }
        },
        ...more,
      }),
  ],
  [
    'a method',
    (di, make, more) =>
      di
        .addSingleton('users', { useValue: { find: make } })
        .addScoped('User', { useMethod: ['users', 'find'], ...more } as never),
  ],
  [
    'an init',
    (di, make, more) => di.addScoped('User', { useFactory: () => ({}), init: (_user) => make(), ...more }),
  ],
  [
    'a hook',
    (di, make, more) =>
      di.addScoped('User', { useFactory: () => ({}), ...more }).configure('User', (_user) => make()),
  ],
];

describe.each(makers)('a thenable from %s', (_, register) => {
  const body = vi.fn();
  const use = (user = Dependency('User')) => void body(user);

  test.each(queries)('is warned of once, and refused under strict: %s', async (_kind, make) => {
    const [lenient, strict] = [withWarnings(), withWarnings({ strict: true })];
    register(lenient.di, make, {});
    register(strict.di, make, {});
    const hazard = {
      code: 'UNAWAITED_THENABLE',
      path: ['User'],
      message: expect.stringMatching(/of User.*`async`/s),
    };
    await coldAndHot(async () => {
      body.mockClear();
      await lenient.di.run(use);
      expect(await errorOf(strict.di.run(use))).toMatchObject(hazard);
      expect(body).toHaveBeenCalledOnce();
    });
    expect(lenient.warnings).toEqual([hazard]);
  });

  test('passes where it is allowed', async () => {
    const { di } = withWarnings({ strict: true });
    register(di, () => new Query(), { allow: ['UNAWAITED_THENABLE'] });
    body.mockClear();
    await coldAndHot(() => di.run(use));
    expect(body).toHaveBeenCalledTimes(40);
  });
});

test.each(queries)('a hot factory that only now returns %s is refused', async (_, make) => {
  const { di } = withWarnings({ strict: true });
  let result = (): unknown => ({ id: 1 });
  di.addScoped('User', { useFactory: () => result() }).addScoped('Page', {
    inject: ['User'],
    useFactory: (user) => [user],
  });
  await coldAndHot(() => di.scope().resolveSync('Page'));
  result = make;
  await coldAndHot(async () =>
    expect(await errorOf(di.scope().resolve('Page'))).toMatchObject({
      code: 'UNAWAITED_THENABLE',
      path: ['Page', 'User'],
    }),
  );
});

test('optional and lazy do not hide the refusal', async () => {
  const { di } = withWarnings({ strict: true });
  di.addScoped('User', { useFactory: (): unknown => new Query() });
  expect((await errorOf(di.run((user = Dependency(optional('User'))) => [user]))).code).toBe(
    'UNAWAITED_THENABLE',
  );
  expect((await errorOf(di.run((user = Dependency(lazy('User'))) => [user.getSync()]))).code).toBe(
    'UNAWAITED_THENABLE',
  );
});

test.each(queries)('an async factory gives the result of %s', async (_, make) => {
  const { di } = withWarnings({ strict: true });
  di.addScoped('User', { useFactory: async () => make() });
  await coldAndHot(async () =>
    expect(await di.run((user = Dependency('User')) => [user])).toEqual([undefined]),
  );
});

test('a thenable that is plainly meant needs no allow', async () => {
  const { di } = withWarnings({ strict: true });
  di.addScoped(Query, { useFactory: () => new Query() })
    .addScoped('class', { useClass: Query })
    .addSingleton('value', { useValue: new Query() })
    .addAlias('alias', Query);
  await coldAndHot(() => {
    for (const key of [Query, 'class', 'value', 'alias'])
      expect(di.scope().resolveSync<unknown>(key)).toBeInstanceOf(Query);
  });
});

describe.each([...queries, ['a promise', () => Promise.resolve()] as const])(
  '%s given to provide',
  (_, make) => {
    const hazard = {
      code: 'UNAWAITED_THENABLE',
      path: ['User'],
      message: expect.stringContaining('Await it'),
    };

    test('is warned of once, and still injected', async () => {
      const { di, warnings } = withWarnings();
      di.addScopeValue('User');
      await coldAndHot(() => {
        const value = make();
        expect(di.scope().provide('User', value).resolveSync('User') === value).toBe(true);
      });
      expect(warnings).toEqual([hazard]);
    });

    test('is refused under strict, and leaves room for its result', () => {
      const scope = withWarnings({ strict: true }).di.addScopeValue('User').scope();
      expect(thrownBy(() => scope.provide('User', make()))).toMatchObject(hazard);
      expect(scope.provide('User', { id: 1 }).resolveSync('User')).toEqual({ id: 1 });
    });

    test('passes where it is allowed', () => {
      const { di } = withWarnings({ strict: true });
      const value = make();
      di.addScopeValue('User', { allow: ['UNAWAITED_THENABLE'] });
      expect(di.scope().provide('User', value).resolveSync('User') === value).toBe(true);
    });
  },
);
