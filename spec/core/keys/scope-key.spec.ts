import { DependencyConfigurator, named, Scope } from 'scopewire';
import { expect, test } from 'vitest';
import { thrownBy } from '../../support/core.js';

class Holder {
  static inject = [Scope] as const;
  constructor(readonly scope: Scope) {}
}

test('asked for directly, Scope is the scope that was asked', async () => {
  const di = new DependencyConfigurator();
  const scope = di.scope();
  expect(await scope.resolve(Scope)).toBe(scope);
  expect(di.resolveSync(Scope)).toBe(di.root);
  expect(di.has(Scope)).toBe(true);
});

test.each(['addScoped', 'addTransient'] as const)('with %s it is the scope that resolves', (add) => {
  const scope = new DependencyConfigurator()[add](Holder).scope().scope();
  expect(scope.resolveSync(Holder).scope).toBe(scope);
});

test('for a singleton it is the root, and for its transients too', () => {
  const di = new DependencyConfigurator().addTransient(Holder).addSingleton(named(Holder, 'one'));
  di.addSingleton('outer', { inject: [Holder], useFactory: (holder) => holder.scope });
  expect(di.scope().resolveSync(named(Holder, 'one')).scope).toBe(di.root);
  expect(di.scope().resolveSync('outer')).toBe(di.root);
});

test('for a provider with a level it is the scope of that level', () => {
  const request = new DependencyConfigurator().addScoped(Holder, { level: 'request' }).scope();
  expect(request.scope().resolveSync(Holder).scope).toBe(request);
});

test('an async factory is given that very scope too', async () => {
  const di = new DependencyConfigurator();
  di.addScoped(Holder, { inject: [Scope], useFactory: async (scope) => new Holder(scope) });
  const scope = di.scope();
  expect((await scope.resolve(Holder)).scope).toBe(scope);
});

test('it cannot be registered', () => {
  expect(thrownBy(() => new DependencyConfigurator().addScoped(Scope)).code).toBe('INVALID_PROVIDER');
});
