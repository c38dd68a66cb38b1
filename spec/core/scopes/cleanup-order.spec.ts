import { Dependency, DependencyConfigurator, type Key, lazy, type Lazy, Scope, value } from 'scopewire';
import { describe, expect, test } from 'vitest';
import { turn } from '../../support/core.js';

describe.each(['addSingleton', 'addScoped'] as const)('with %s, dependents go first', (add) => {
  function configured() {
    const log: string[] = [];
    const di = new DependencyConfigurator();
    /** Registers a provider whose instance is the list of what it was given. */
    function logged(name: string, inject: Key[] = [], how: typeof add | 'addTransient' = add) {
      di[how](name, {
        inject,
        useFactory: (...given: unknown[]) => given,
        dispose: () => turn().then(() => log.push(name)),
      });
    }
    const scope = di.scope();
    const handleOf = (name: string) => scope.resolveSync<[Lazy<unknown>]>(name)[0];
    return { di, scope, log, logged, handleOf };
  }

  test('each waited for in turn, through transients too', async () => {
    const { di, scope, log, logged } = configured();
    logged('top', ['middle', 'bottom']);
    logged('bottom');
    logged('middle', ['bottom'], 'addTransient');
    scope.resolveSync('top');
    await di.close();
    expect(log).toEqual(['top', 'middle', 'bottom']);
  });

  test('when a lazy dependency is younger than its holder, in a chain of them', async () => {
    const { di, log, logged, handleOf } = configured();
    logged('top', [lazy('middle')]);
    logged('middle', [lazy('bottom')]);
    logged('bottom', ['base']);
    logged('base');
    handleOf('top').getSync();
    handleOf('middle').getSync();
    await di.close();
    expect(log).toEqual(['top', 'middle', 'bottom', 'base']);
  });

  test('when a transient holds the handle for them', async () => {
    const { di, scope, log, logged } = configured();
    logged('top', ['holder']);
    logged('holder', [lazy('late')], 'addTransient');
    logged('late', [], 'addTransient');
    scope.resolveSync<[[Lazy<unknown>]]>('top')[0][0].getSync();
    await di.close();
    expect(log).toEqual(['top', 'holder', 'late']);
  });

  test('when a lazy dependency asked for its own with a marker', async () => {
    const { di, log, logged, handleOf } = configured();
    logged('top', [lazy('middle')]);
    di[add]('middle', {
      useFactory: (bottom = Dependency('bottom')) => [bottom],
      dispose: () => log.push('middle'),
    });
    logged('bottom');
    handleOf('top').getSync();
    await di.close();
    expect(log).toEqual(['top', 'middle', 'bottom']);
  });

  test('when a lazy dependency was chosen by a selector', async () => {
    const { di, log, logged, handleOf } = configured();
    logged('top', [lazy('middle')]);
    logged('middle', ['chosen']);
    di[add]('chosen', { useSelector: { on: value('only'), cases: { only: 'bottom' } } });
    logged('bottom');
    handleOf('top').getSync();
    await di.close();
    expect(log).toEqual(['top', 'middle', 'bottom']);
  });

  test('when the handle came from a marker', async () => {
    const { di, log, logged, handleOf } = configured();
    di[add]('top', {
      useFactory: (late = Dependency(lazy('late'))) => [late],
      dispose: () => log.push('top'),
    });
    logged('late');
    handleOf('top').getSync();
    await di.close();
    expect(log).toEqual(['top', 'late']);
  });

  test('when a factory calls back for its dependency', async () => {
    const { di, scope, log, logged } = configured();
    logged('bottom');
    di[add]('top', {
      inject: [Scope],
      useFactory: async (own) => [await own.resolve('bottom')],
      dispose: () => log.push('top'),
    });
    await scope.resolve('top');
    await di.close();
    expect(log).toEqual(['top', 'bottom']);
  });

  test('when init asks for the dependency', async () => {
    const { di, scope, log, logged } = configured();
    logged('bottom');
    di[add]('top', {
      useFactory: () => ({}),
      init: (_, bottom = Dependency('bottom')) => bottom,
      dispose: () => log.push('top'),
    });
    await scope.resolve('top');
    await di.close();
    expect(log).toEqual(['top', 'bottom']);
  });
});

test('child scopes go before their parent, singletons after them, and registered values last', async () => {
  const log: unknown[] = [];
  const dispose = (name: unknown) => turn().then(() => log.push(name));
  const di = new DependencyConfigurator().addSingleton('pool', { useFactory: () => 'singleton', dispose });
  di.addSingleton('config', { useValue: 'value', dispose });
  di.addScoped('level', { inject: [Scope], useFactory: (scope) => scope.level, dispose });
  const request = di.scope();
  request.scope().resolveSync('level');
  for (const key of ['level', 'pool', 'config']) request.resolveSync(key);
  await di.close();
  expect(log).toEqual(['action', 'request', 'singleton', 'value']);
});

test('a class that took a holder through a closure goes before it, even if the holder takes it lazily', async () => {
  const log: string[] = [];
  const di = new DependencyConfigurator();
  const scope = di.scope();
  class Mailer {
    constructor(readonly orders: Lazy<unknown>) {}
  }
  class Orders {
    mailer = scope.resolveSync(Mailer);
  }
  di.addScoped(Mailer, { inject: [lazy(Orders)], dispose: () => log.push('mailer') });
  di.addScoped(Orders, { dispose: () => log.push('orders') });
  scope.resolveSync(Orders).mailer.orders.getSync();
  await scope.close();
  expect(log).toEqual(['orders', 'mailer']);
});
