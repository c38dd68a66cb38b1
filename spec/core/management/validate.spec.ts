import {
  all,
  DependencyConfigurator,
  generic,
  injected,
  instanceOf,
  type Key,
  lazy,
  optional,
  Scope,
  token,
  type Type,
  typeArg,
} from 'scopewire';
import { expect, test, vi } from 'vitest';
import { errorOf } from '../../support/core.js';

const needs = (...inject: Key[]) => ({ inject, useFactory: vi.fn() });
class User {}
class Repository<T> {
  static inject = [typeArg(0), token('Pool')] as const;
  constructor(
    readonly model: Type<T>,
    readonly pool: unknown,
  ) {}
}

test('it passes a sound graph, and an empty one, without building anything', async () => {
  const pool = needs(optional('absent'), all('none'), Scope);
  await new DependencyConfigurator()
    .addSingleton('pool', pool)
    .addScopeValue('tenant')
    .addScoped('tx', needs('pool', 'tenant'))
    .validate();
  await new DependencyConfigurator().validate();
  expect(pool.useFactory).not.toHaveBeenCalled();
});

test('it reports every problem at once, each one time', async () => {
  const di = new DependencyConfigurator().addScoped('tx', needs());
  di.addScoped('a', needs('b'))
    .addScoped('b', needs('a'))
    .addScoped('above', needs('a', 'gappy', 'cache'));
  di.addScoped('gappy', needs('first gap', 'second gap')).addScoped('also gappy', needs('first gap'));
  di.addSingleton('cache', needs('tx')).addScoped(Repository, { inject: [] as Key[] });
  const error = await errorOf(di.validate());
  expect(error.code).toBe('INVALID_GRAPH');
  expect(error.errors.map(({ code }) => code).toSorted()).toEqual([
    'CAPTIVE_DEPENDENCY',
    'CYCLE',
    'INVALID_PROVIDER',
    'MISSING_PROVIDER',
    'MISSING_PROVIDER',
  ]);
  for (const problem of error.errors) expect(error.message).toContain(problem.message.split('\n')[0]);
});

test('one problem of a provider does not hide another', async () => {
  const di = new DependencyConfigurator().addScoped('tx', needs()).addSingleton('cache', needs('gap', 'tx'));
  expect((await errorOf(di.validate())).errors.map(({ code }) => code).toSorted()).toEqual([
    'CAPTIVE_DEPENDENCY',
    'MISSING_PROVIDER',
  ]);
});

test('it finds two cycles that share a provider', async () => {
  const di = new DependencyConfigurator()
    .addScoped('hub', needs('a', 'b'))
    .addScoped('a', needs('hub'))
    .addScoped('b', needs('hub'));
  expect((await errorOf(di.validate())).errors).toHaveLength(2);
});

test.each<[string, (di: DependencyConfigurator) => unknown]>([
  ['behind lazy', (di) => di.addScoped('top', needs(lazy('Pool')))],
  ['behind an alias', (di) => di.addAlias('top', 'Pool')],
  ['in a multi registration', (di) => di.addScoped('top', { ...needs('Pool'), multi: true })],
  [
    'in an included configurator',
    (di) => di.include(new DependencyConfigurator().addScoped('top', needs('Pool'))),
  ],
  ['in an open generic that nothing has closed', (di) => di.addScoped(Repository)],
  [
    'in a closed form',
    (di) => di.addScoped('Of', needs(instanceOf(typeArg(0)))).addScoped('top', needs(generic('Of', 'Pool'))),
  ],
  [
    'in an injected() factory',
    (di) => di.addScoped('top', { useFactory: injected(['Pool'], (pool) => pool) }),
  ],
  [
    'in an injected() hook',
    (di) =>
      di.addScoped(User).configure(
        User,
        injected(['Pool'], (_, user: User) => user),
      ),
  ],
  ['in an injected() function that was resolved', (di) => di.resolveSync(injected(['Pool'], (pool) => pool))],
])('it finds a missing provider %s', async (_, register) => {
  const di = new DependencyConfigurator();
  register(di);
  const { errors } = await errorOf(di.validate());
  expect(errors.map(({ code, path }) => [code, path.at(-1)])).toEqual([['MISSING_PROVIDER', 'Pool']]);
});

test('it finds a transient with no list for its parameters', async () => {
  class Forgotten {
    constructor(readonly user: User) {}
  }
  expect(
    (await errorOf(new DependencyConfigurator().addTransient(Forgotten).validate())).errors,
  ).toMatchObject([{ path: ['Forgotten'] }]);
});

test('a key that was asked for in vain is no problem of the graph, and a mended graph passes', async () => {
  const di = new DependencyConfigurator().addScoped('top', needs('gap'));
  await errorOf(di.resolve('typo'));
  expect((await errorOf(di.validate())).errors).toHaveLength(1);
  await di.addScoped('gap', needs()).validate();
});
