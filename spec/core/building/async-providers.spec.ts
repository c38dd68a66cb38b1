import { runInNewContext } from 'node:vm';
import { DependencyConfigurator, type Key } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, gate, turn } from '../../support/core.js';

class Pool {}
class Users {
  static inject = [Pool] as const;
  constructor(readonly pool: Pool) {}
}

describe.each(['addSingleton', 'addScoped', 'addTransient'] as const)('with %s', (add) => {
  test('a consumer gets the finished value', async () => {
    const di = new DependencyConfigurator()[add](Pool, { useFactory: async () => new Pool() })[add](Users);
    expect(await di.scope().resolve(Users)).toStrictEqual(new Users(new Pool()));
  });

  test('independent dependencies are built at the same time, and arrive in their order', async () => {
    const gates = { left: gate<string>(), right: gate<string>() };
    const started: string[] = [];
    const di = new DependencyConfigurator();
    for (const side of ['left', 'right'] as const) {
      di[add](side, { useFactory: () => (started.push(side), gates[side].passed) });
      di[add](`via ${side}`, { inject: [side], useFactory: (result) => result });
    }
    di[add]('both', { inject: ['via left', 'via right'], useFactory: (...both) => both });
    const both = di.scope().resolve('both');
    await turn();
    expect(started).toEqual(['left', 'right']);
    gates.right.open('R');
    await turn();
    gates.left.open('L');
    expect(await both).toEqual(['L', 'R']);
  });

  test('a factory may return a promise at some times and a value at others', async () => {
    let calls = 0;
    const useFactory = () => (++calls % 3 === 0 ? Promise.resolve(new Pool()) : new Pool());
    const di = new DependencyConfigurator().addScoped(Pool, { useFactory }).addScoped(Users);
    di[add]('unrelated', { useFactory: () => 1 });
    for (let request = 0; request < 40; request++)
      expect((await di.scope().resolve(Users)).pool).toBeInstanceOf(Pool);
  });

  test('a native promise of another realm is awaited, as those of node:fs are under Jest', async () => {
    const di = new DependencyConfigurator()[add](Users);
    di[add](Pool, { useFactory: () => runInNewContext('Promise.resolve(pool)', { pool: new Pool() }) });
    expect((await di.scope().resolve(Users)).pool).toBeInstanceOf(Pool);
  });
});

describe.each(['addSingleton', 'addScoped'] as const)('concurrent callers, with %s', (add) => {
  test('share one construction', async () => {
    const useFactory = vi.fn(async () => new Pool());
    const scope = new DependencyConfigurator()[add](Pool, { useFactory })[add](Users).scope();
    const [first, pool, second] = await Promise.all([
      scope.resolve(Users),
      scope.resolve(Pool),
      scope.resolve(Users),
    ]);
    expect(first).toBe(second);
    expect(first.pool).toBe(pool);
    expect(useFactory).toHaveBeenCalledOnce();
  });

  test('all get its failure, each with its own path, and the failure is not cached', async () => {
    const cause = new Error('refused');
    const useFactory = vi.fn(async () => new Pool()).mockRejectedValueOnce(cause);
    const scope = new DependencyConfigurator()[add](Pool, { useFactory })[add](Users).scope();
    const errors = await Promise.all([Users, Pool, Users].map((key) => errorOf(scope.resolve(key))));
    expect(errors.map(({ path }) => path)).toEqual([['Users', 'Pool'], ['Pool'], ['Users', 'Pool']]);
    expect(errors.every((error) => error.cause === cause)).toBe(true);
    expect(await scope.resolve(Users)).toBeInstanceOf(Users);
    expect(useFactory).toHaveBeenCalledTimes(2);
  });

  test('may retry from their catch handlers, and share the retry too', async () => {
    const useFactory = vi.fn(async () => new Pool()).mockRejectedValueOnce(new Error('refused'));
    const scope = new DependencyConfigurator()[add](Pool, { useFactory })[add](Users).scope();
    const patiently = (key: Key) => scope.resolve(key).catch(() => scope.resolve(key));
    await Promise.all([Pool, Users, Pool, Users].map(patiently));
    expect(useFactory).toHaveBeenCalledTimes(2);
  });
});

test('a failure does not wait for a slow sibling, which is still cleaned up', async () => {
  const [slow, dispose] = [gate<Pool>(), vi.fn()];
  const di = new DependencyConfigurator().addTransient(Pool, { useFactory: () => slow.passed, dispose });
  di.addScoped('broken', { useFactory: () => Promise.reject(new Error('no')) });
  const scope = di.addScoped('both', { inject: [Pool, 'broken'], useFactory: () => 1 }).scope();
  expect((await errorOf(scope.resolve('both'))).path).toEqual(['both', 'broken']);
  const closing = scope.close();
  slow.open(new Pool());
  await closing;
  expect(dispose).toHaveBeenCalledOnce();
});

test('of two failures the first is reported, and the second is no unhandled rejection', async () => {
  const late = gate();
  const di = new DependencyConfigurator().addScoped('late', { useFactory: () => late.passed });
  di.addScoped('early', { useFactory: () => JSON.parse('{') });
  const scope = di.addScoped('both', { inject: ['late', 'early'], useFactory: () => 1 }).scope();
  expect((await errorOf(scope.resolve('both'))).path).toEqual(['both', 'early']);
  late.fail(new Error('late'));
  await scope.close();
  await turn();
});

test('resolve builds a synchronous graph before it returns', async () => {
  const useFactory = vi.fn(() => new Pool());
  const users = new DependencyConfigurator()
    .addScoped(Pool, { useFactory })
    .addScoped(Users)
    .scope()
    .resolve(Users);
  expect(useFactory).toHaveBeenCalledOnce();
  expect(await Promise.race([users, Promise.resolve('later')])).toBeInstanceOf(Users);
});
