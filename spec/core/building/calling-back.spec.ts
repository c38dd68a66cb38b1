import { Dependency, DependencyConfigurator, type Key, Scope, token, withArgs } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, gate, isPending, thrownBy, turn } from '../../support/core.js';

class Shared {}

/** A factory that takes its `Scope`, waits a turn, and only then asks it for a key. */
const asksLater = (key: Key) => ({
  inject: [Scope] as const,
  async useFactory(scope: Scope) {
    await turn();
    return { got: await scope.resolve(key) };
  },
});

describe.each(['addSingleton', 'addScoped', 'addTransient'] as const)('with %s', (add) => {
  test('a constructor that asks its scope for itself is a cycle', () => {
    class Selfish {
      static inject = [Scope] as const;
      constructor(scope: Scope) {
        scope.resolveSync(Selfish);
      }
    }
    const scope = new DependencyConfigurator()[add](Selfish).scope();
    expect(thrownBy(() => scope.resolveSync(Selfish))).toMatchObject({
      code: 'CYCLE',
      path: ['Selfish', 'Selfish'],
    });
  });

  test('a factory that asks for its own consumer after an await is a cycle, with its path', async () => {
    const di = new DependencyConfigurator()
      [add]('a', { inject: ['b'], useFactory: () => 1 })
      [add]('b', asksLater('a'));
    const error = await errorOf(di.scope().resolve('a'));
    expect(error.code).toBe('CYCLE');
    expect(error.path.slice(0, 3)).toEqual(['a', 'b', 'a']);
  });

  test('a cycle entered from both ends at once fails for both', async () => {
    const scope = new DependencyConfigurator()[add]('a', asksLater('b'))[add]('b', asksLater('a')).scope();
    const errors = await Promise.all([errorOf(scope.resolve('a')), errorOf(scope.resolve('b'))]);
    expect(errors.map(({ code }) => code)).toEqual(['CYCLE', 'CYCLE']);
    await scope.close();
  });

  test('a cycle through an injected function or a marker is found too', async () => {
    const di = new DependencyConfigurator()[add]('marked', {
      useFactory: async (_ = Dependency('marked')) => 1,
    });
    di[add]('calls', {
      inject: [Scope],
      async useFactory(scope) {
        await turn();
        return scope.resolveSync((self = Dependency('calls')) => self)();
      },
    });
    for (const key of ['marked', 'calls'])
      expect((await errorOf(di.scope().resolve(key))).code).toBe('CYCLE');
  });

  test('a diamond of call backs is not a cycle', async () => {
    const di = new DependencyConfigurator()[add]('left', asksLater(Shared))[add]('right', asksLater(Shared));
    di[add](Shared, { inject: [Scope], useFactory: () => turn().then(() => new Shared()) });
    di[add]('top', { inject: ['left', 'right', Shared], useFactory: (...parts) => parts });
    expect(await di.scope().resolve('top')).toEqual([
      { got: new Shared() },
      { got: new Shared() },
      new Shared(),
    ]);
  });

  test('a factory may catch a failure and go on', async () => {
    const di = new DependencyConfigurator()[add]('broken', {
      useFactory: () => Promise.reject(new Error('no')),
    });
    di[add]('patient', {
      inject: [Scope],
      useFactory: (scope) => scope.resolve('broken').catch(() => 'fallback'),
    });
    expect(await di.scope().resolve('patient')).toBe('fallback');
  });
});

test('singletons that reach each other through the configurator after an await are a cycle, not a hang', async () => {
  const di = new DependencyConfigurator();
  const asks = (key: string) => async () => {
    await Promise.resolve();
    return di.resolve(key);
  };
  const resolving = di
    .addSingleton('a', { useFactory: asks('b') })
    .addSingleton('b', { useFactory: asks('a') })
    .resolve('a');
  expect(await isPending(resolving)).toBe(false);
  expect((await errorOf(resolving)).code).toBe('CYCLE');
});

test("a singleton whose init calls a method that needs the singleton's consumer is a cycle, not a hang", async () => {
  class Cache {
    async warm() {
      await Promise.resolve();
      await this.load();
    }
    async load(_ = Dependency('reader')) {}
  }
  const di = new DependencyConfigurator().addSingleton(Cache, { init: 'warm' });
  const resolving = di.addSingleton('reader', { inject: [Cache], useFactory: () => 1 }).resolve('reader');
  expect(await isPending(resolving)).toBe(false);
  expect((await errorOf(resolving)).code).toBe('CYCLE');
});

test('work that a factory leaves behind may ask for the finished instance', async () => {
  const [go, answer] = [gate(), gate<unknown>()];
  const di = new DependencyConfigurator().addScoped(Shared, {
    inject: [Scope],
    async useFactory(scope) {
      void go.passed.then(() => scope.resolve(Shared)).then(answer.open, answer.fail);
      return new Shared();
    },
  });
  const shared = await di.scope().resolve(Shared);
  go.open();
  expect(await answer.passed).toBe(shared);
});

test('a call back shares the scoped instances of the graph that it interrupts', () => {
  const di = new DependencyConfigurator().addScoped(Shared);
  di.addScoped('first', { inject: [Scope], useFactory: (scope) => scope.resolveSync(Shared) });
  di.addScoped('same', { inject: ['first', Shared], useFactory: (first, second) => first === second });
  for (let request = 0; request < 40; request++) expect(di.scope().resolveSync('same')).toBe(true);
});

test('a transient may build more of its kind with other arguments', async () => {
  const Tree = token<number>('Tree');
  const di = new DependencyConfigurator().addTransient(Tree, {
    inject: [Scope],
    useFactory: async (scope, depth: number) =>
      depth === 0 ? 0 : 1 + (await scope.resolve(withArgs(Tree, depth - 1))),
  });
  expect(await di.scope().resolve(withArgs(Tree, 5))).toBe(5);
});

test.each(['sync', 'async'])(
  'a factory that asks ever deeper scopes for itself hits a limit (%s)',
  async (timing) => {
    let calls = 0;
    const deeper = (scope: Scope) => (++calls > 3000 ? 'never stopped' : scope.scope().resolve('deep'));
    const useFactory = timing === 'sync' ? deeper : (scope: Scope) => Promise.resolve(scope).then(deeper);
    const di = new DependencyConfigurator().addScoped('deep', { inject: [Scope], useFactory });
    expect((await errorOf(di.scope().resolve('deep'))).code).toBe('LIMIT_EXCEEDED');
  },
);

test('a singleton cannot get a scoped instance by calling back', async () => {
  const di = new DependencyConfigurator().addScoped(Shared).addSingleton('holder', asksLater(Shared));
  expect((await errorOf(di.scope().resolve('holder'))).code).toMatch(/CAPTIVE_DEPENDENCY|SCOPE_REQUIRED/);
});

test('a singleton may do work in a scope of its own while it is built', async () => {
  const dispose = vi.fn();
  const di = new DependencyConfigurator().addScoped(Shared, { dispose });
  di.addSingleton('migrated', {
    inject: [Scope],
    useFactory: (root) => root.run((_ = Dependency(Shared)) => true),
  });
  expect(await di.resolve('migrated')).toBe(true);
  expect(dispose).toHaveBeenCalledOnce();
});
