import { all, DependencyConfigurator, lazy, optional, token } from 'scopewire';
import { expect, test } from 'vitest';
import { errorOf } from '../../support/core.js';

class Metrics {
  constructor(readonly sink = 'real') {}
}
class Api {
  static inject = [optional(Metrics)] as const;
  constructor(readonly metrics = new Metrics('default')) {}
}

test('with no provider it is undefined, so the default of the parameter applies', async () => {
  const di = new DependencyConfigurator().addTransient(Api);
  expect(await di.resolve(optional(Metrics))).toBeUndefined();
  expect(di.resolveSync(Api).metrics.sink).toBe('default');
});

test('with a provider it is the instance, also one registered after a resolve', () => {
  const di = new DependencyConfigurator().addTransient(Api);
  di.resolveSync(Api);
  expect(di.addSingleton(Metrics).resolveSync(Api).metrics.sink).toBe('real');
});

test('a provider that fails still fails', async () => {
  const di = new DependencyConfigurator().addTransient(Api);
  di.addSingleton(Metrics, { useFactory: () => Promise.reject(new Error('down')) });
  expect((await errorOf(di.resolve(Api))).code).toBe('PROVIDER_FAILED');
});

test('a provider that lacks a dependency of its own still fails', async () => {
  const di = new DependencyConfigurator().addTransient(Api);
  di.addSingleton(Metrics, { inject: [token<string>('Sink')] });
  expect(await errorOf(di.resolve(Api))).toMatchObject({
    code: 'MISSING_PROVIDER',
    path: ['Api', 'Metrics', 'Sink'],
  });
});

test('it does not excuse a captive dependency', async () => {
  const di = new DependencyConfigurator().addSingleton(Api).addScoped(Metrics);
  expect((await errorOf(di.scope().resolve(Api))).code).toBe('CAPTIVE_DEPENDENCY');
});

test('it combines with lazy, either way round', async () => {
  const di = new DependencyConfigurator();
  expect(di.resolveSync(optional(lazy(Metrics)))).toBeUndefined();
  expect(await di.resolveSync(lazy(optional(Metrics))).get()).toBeUndefined();
});

test('an empty all is undefined, so that a default list applies', () => {
  const di = new DependencyConfigurator();
  expect(di.resolveSync(optional(all(Metrics)))).toBeUndefined();
  expect(di.addSingleton(Metrics).resolveSync(optional(all(Metrics)))).toEqual([new Metrics()]);
});
