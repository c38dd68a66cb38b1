import { DependencyConfigurator, generic, typeArg } from 'scopewire';
import { expect, test, vi } from 'vitest';
import { aggregateOf, errorOf, gate, turn } from '../../support/core.js';

const cause = new Error('cannot connect');

test('it validates first, and then builds nothing', async () => {
  const useFactory = vi.fn();
  const di = new DependencyConfigurator().addSingleton('fine', { useFactory }).addAlias('broken', 'gap');
  expect((await errorOf(di.start())).code).toBe('INVALID_GRAPH');
  expect(useFactory).not.toHaveBeenCalled();
});

test('it builds every singleton once, however often it is called, and nothing else', async () => {
  const built: unknown[] = [];
  const logged = (name: string) => ({ useFactory: async () => built.push(name) });
  const di = new DependencyConfigurator()
    .addSingleton('plain', logged('plain'))
    .addSingleton('many', { ...logged('multi'), multi: true });
  di.addSingleton('Store', { inject: [typeArg(0)], useFactory: (model) => built.push(model) });
  di.addScoped('scoped', { ...logged('scoped'), inject: [generic('Store', 'closed form')] }).addTransient(
    'transient',
    logged('transient'),
  );
  di.include(new DependencyConfigurator().addSingleton('included', logged('included')));
  await Promise.all([di.start(), di.start()]);
  await di.start();
  expect(built.map(String).toSorted()).toEqual(['closed form', 'included', 'multi', 'plain']);
});

test('it builds independent singletons at the same time', async () => {
  const slow = gate();
  const di = new DependencyConfigurator().addSingleton('slow', { useFactory: () => slow.passed });
  di.addSingleton('after', { inject: ['slow'], useFactory: () => 1 }).addSingleton('beside', {
    useFactory: async () => 2,
  });
  const starting = di.start();
  await turn();
  expect(['slow', 'after', 'beside'].map((key) => di.status(key).state)).toEqual([
    'starting',
    'starting',
    'ready',
  ]);
  slow.open();
  await starting;
  expect(di.resolveSync('after')).toBe(1);
});

test.each([
  [
    'sync',
    () => {
      throw cause;
    },
  ],
  ['async', () => Promise.reject(cause)],
])(
  'after a failure (%s) it cleans up the rest, slow ones too, and throws that failure',
  async (_, useFactory) => {
    const cleaned: unknown[] = [];
    const dispose = (name: unknown) => cleaned.push(name);
    const di = new DependencyConfigurator().addSingleton('quick', { useFactory: () => 'quick', dispose });
    di.addSingleton('slow', {
      inject: ['quick'],
      useFactory: () => turn().then(() => 'slow'),
      dispose,
    }).addSingleton('broken', { useFactory });
    expect(await errorOf(di.start())).toMatchObject({ code: 'PROVIDER_FAILED', cause, path: ['broken'] });
    expect(cleaned).toEqual(['slow', 'quick']);
    expect([di.status('broken').state, di.status('quick').state]).toEqual(['failed', 'idle']);
    await di.close();
    expect(cleaned).toHaveLength(2);
  },
);

test('it can be tried again, with new instances', async () => {
  let serial = 0;
  const di = new DependencyConfigurator().addSingleton('pool', { useFactory: () => ++serial });
  di.addSingleton('client', {
    inject: ['pool'],
    useFactory: async (pool) => (pool === 1 ? Promise.reject(cause) : pool),
  });
  await errorOf(di.start());
  await di.start();
  expect(di.resolveSync('client')).toBe(2);
});

test('a cleanup that fails too does not hide the failure', async () => {
  const di = new DependencyConfigurator().addSingleton('pool', {
    useFactory: () => 1,
    dispose: () => JSON.parse('{'),
  });
  di.addSingleton('client', { useFactory: () => Promise.reject(cause) });
  expect((await aggregateOf(di.start())).errors).toMatchObject([{ cause }, { name: 'SyntaxError' }]);
});

test('a close during start waits, and cleans up what was started', async () => {
  const [slow, dispose] = [gate(), vi.fn()];
  const di = new DependencyConfigurator().addSingleton('slow', { useFactory: () => slow.passed, dispose });
  const starting = di.start();
  await turn();
  const closing = di.close();
  slow.open();
  await Promise.all([starting, closing]);
  expect(dispose).toHaveBeenCalledOnce();
  expect((await errorOf(di.start())).code).toBe('SCOPE_CLOSED');
});
