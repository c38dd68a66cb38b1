import { Dependency, DependencyConfigurator, Scope } from 'scopewire';
import { expect, onTestFinished, test, vi } from 'vitest';
import { errorOf, gate, turn } from '../../support/core.js';

const never = () => gate<never>().passed;

test.each<[string, object]>([
  ['a factory', { useFactory: never }],
  [
    'a generator',
    {
      async *useGenerator() {
        yield await never();
      },
    },
  ],
  ['an init', { useFactory: () => ({}), init: never }],
  ['a factory with a marker', { useFactory: (_pool = Dependency('pool')) => never() }],
  [
    'a factory that takes Scope',
    { inject: [Scope], useFactory: (scope) => scope.resolve('pool').then(never) },
  ],
])('it names %s that never settles, and cleans up the rest', async (_, options) => {
  const dispose = vi.fn();
  const di = new DependencyConfigurator()
    .addSingleton('pool', { useFactory: async () => 'pool', dispose })
    .addSingleton('waiting', { inject: ['stuck'], useFactory: () => 1 })
    .addSingleton('stuck', options as never);
  const { code, message } = await errorOf(di.start({ timeout: 20 }));
  expect([code, message]).toEqual([
    'LIMIT_EXCEEDED',
    expect.stringContaining('after 20 ms, with these still being built: stuck.'),
  ]);
  expect(dispose.mock.calls).toEqual([['pool']]);
  await di.close({ timeout: 1000 });
  expect(dispose).toHaveBeenCalledOnce();
});

test('it names a transient, and each of several', async () => {
  const di = new DependencyConfigurator()
    .addTransient('socket', { useFactory: never })
    .addSingleton('client', { inject: ['socket'], useFactory: () => 1 })
    .addSingleton('cache', { useFactory: never });
  expect((await errorOf(di.start({ timeout: 5 }))).message).toMatch(/built: (socket, cache|cache, socket)\./);
});

test('it names an import that never settles, and builds nothing when that arrives', async () => {
  const [loaded, useFactory] = [gate<new () => object>(), vi.fn()];
  const di = new DependencyConfigurator()
    .addSingleton('mailer', { useImport: () => loaded.passed })
    .addSingleton('pool', { useFactory });
  expect((await errorOf(di.start({ timeout: 5 }))).message).toContain('built: mailer.');
  loaded.open(class {});
  await turn();
  expect(useFactory).not.toHaveBeenCalled();
});

test('what arrives late is cleaned up at once, and never used', async () => {
  const [slow, dispose, dependent] = [gate<string>(), vi.fn(), vi.fn()];
  const di = new DependencyConfigurator()
    .addSingleton('slow', { useFactory: () => slow.passed, dispose })
    .addSingleton('dependent', { inject: ['slow'], useFactory: dependent });
  await errorOf(di.start({ timeout: 5 }));
  slow.open('late');
  await turn();
  expect([dispose.mock.calls, dependent.mock.calls]).toEqual([[['late']], []]);
  await di.close();
  expect(dispose).toHaveBeenCalledOnce();
});

test('an instance whose init is stuck is cleaned up once', async () => {
  const [slow, dispose] = [gate(), vi.fn()];
  const di = new DependencyConfigurator().addSingleton('pool', {
    useFactory: () => ({}),
    init: () => slow.passed,
    dispose,
  });
  await errorOf(di.start({ timeout: 5 }));
  slow.open();
  await turn();
  await di.close();
  expect(dispose).toHaveBeenCalledOnce();
});

test('a failure beside a stuck factory is what it throws, by the timeout', async () => {
  const cause = new Error('refused');
  const di = new DependencyConfigurator()
    .addSingleton('stuck', { useFactory: never })
    .addSingleton('broken', { useFactory: () => Promise.reject(cause) });
  expect(await errorOf(di.start({ timeout: 20 }))).toMatchObject({ cause, path: ['broken'] });
});

test('it can be tried again, and the first attempt does not come back', async () => {
  const [slow, dispose] = [gate<string>(), vi.fn()];
  const attempts = [slow.passed, Promise.resolve('second')];
  const di = new DependencyConfigurator().addSingleton('pool', {
    useFactory: () => attempts.shift(),
    dispose,
  });
  await errorOf(di.start({ timeout: 5 }));
  await di.start({ timeout: 10_000 });
  slow.open('first');
  await turn();
  expect([di.resolveSync('pool'), dispose.mock.calls]).toEqual(['second', [['first']]]);
});

test('a start in time leaves no timer', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  await new DependencyConfigurator()
    .addSingleton('pool', { useFactory: async () => 1 })
    .start({ timeout: 1000 });
  expect(vi.getTimerCount()).toBe(0);
});

test.each([{ timeout: -1 }, { timeout: Number.NaN }, { timeout: '5' }, { timeOut: 5 }, 5000, null])(
  '%o is refused',
  async (options) => {
    expect((await errorOf(new DependencyConfigurator().start(options as never))).message).toContain('start');
  },
);
