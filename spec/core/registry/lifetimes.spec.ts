import { DependencyConfigurator, named, token } from 'scopewire';
import { expect, test, vi } from 'vitest';

class Service {}

test('a singleton is one for the root and every scope', () => {
  const di = new DependencyConfigurator().addSingleton(Service);
  expect(di.scope().scope().resolveSync(Service)).toBe(di.resolveSync(Service));
});

test('a scoped instance is one for each scope, child scopes included', () => {
  const di = new DependencyConfigurator().addScoped(Service);
  const parent = di.scope();
  const scopes = [parent, parent.scope(), di.scope()];
  expect(new Set([...scopes, ...scopes].map((scope) => scope.resolveSync(Service))).size).toBe(3);
});

test('a transient is new for each use, even within one consumer', () => {
  const Pair = token<Service[]>('Pair');
  const di = new DependencyConfigurator().addTransient(Service);
  di.addTransient(Pair, { inject: [Service, Service], useFactory: (...both) => both });
  expect(new Set([...di.resolveSync(Pair), ...di.resolveSync(Pair)]).size).toBe(4);
});

test('registering builds nothing and returns the configurator', () => {
  const useFactory = vi.fn();
  const di = new DependencyConfigurator();
  for (const add of ['addSingleton', 'addScoped', 'addTransient'] as const)
    expect(di[add](add, { useFactory })).toBe(di);
  expect(useFactory).not.toHaveBeenCalled();
});

test('a scope with hundreds of instances keeps each one', () => {
  const di = new DependencyConfigurator();
  const keys = Array.from({ length: 300 }, (_, index) => named(Service, `${index}`));
  for (const key of keys) di.addScoped(key);
  const scope = di.scope();
  const first = keys.map((key) => scope.resolveSync(key));
  expect(new Set(first).size).toBe(300);
  expect(keys.every((key, index) => scope.resolveSync(key) === first[index])).toBe(true);
});
