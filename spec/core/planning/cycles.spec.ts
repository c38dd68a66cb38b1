import { all, Dependency, DependencyConfigurator, type Key, optional } from 'scopewire';
import { expect, test, vi } from 'vitest';
import { errorOf, thrownBy } from '../../support/core.js';

const needs = (...inject: Key[]) => ({ inject, useFactory: vi.fn() });

test.each(['addSingleton', 'addScoped', 'addTransient'] as const)(
  'with %s, a cycle has its path, from either end',
  async (add) => {
    const scope = new DependencyConfigurator()
      [add]('top', needs('a'))
      [add]('a', needs('b'))
      [add]('b', needs('a'))
      .scope();
    const errors = await Promise.all(['top', 'a', 'b'].map((key) => errorOf(scope.resolve(key))));
    expect(errors).toMatchObject([
      { code: 'CYCLE', path: ['top', 'a', 'b', 'a'] },
      { code: 'CYCLE', path: ['a', 'b', 'a'] },
      { code: 'CYCLE', path: ['b', 'a', 'b'] },
    ]);
    expect(errors[0]!.message).toContain('lazy');
  },
);

test.each<Key>(['self', optional('self'), all('self')])(
  'a provider that needs itself is a cycle (%#)',
  async (key) => {
    expect(
      (await errorOf(new DependencyConfigurator().addSingleton('self', needs(key)).resolve('self'))).code,
    ).toBe('CYCLE');
  },
);

test('nothing is built on the way to a cycle', async () => {
  const leaf = needs();
  const di = new DependencyConfigurator()
    .addSingleton('leaf', leaf)
    .addSingleton('self', needs('leaf', 'self'));
  await errorOf(di.resolve('self'));
  expect(leaf.useFactory).not.toHaveBeenCalled();
});

test('a ladder of 100 diamonds is no cycle, and each part is built once', async () => {
  const useFactory = vi.fn(async () => 1);
  const di = new DependencyConfigurator();
  for (let rung = 0; rung <= 100; rung++) {
    const inject: Key[] = rung === 0 ? [] : [`left ${rung - 1}`, `right ${rung - 1}`];
    di.addScoped(`left ${rung}`, { inject, useFactory }).addScoped(`right ${rung}`, { inject, useFactory });
  }
  await di.validate();
  expect(thrownBy(() => di.scope().resolveSync('left 100')).code).toBe('ASYNC_PROVIDER');
  await di.run((top = Dependency('left 100')) => top);
  expect(useFactory).toHaveBeenCalledTimes(201);
});
