import { Dependency, DependencyConfigurator, lazy, type Lazy, Scope, token } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, turn } from '../../support/core.js';

const failure = new Error('the work failed');

/** `outbox` needs `tx`. Both log their commit and cleanup, and the one named `failing` cannot commit. */
function configured(failing?: string) {
  const log: string[] = [];
  const logged = (name: string) => ({
    useFactory: async () => name,
    async commit() {
      await turn();
      if (name === failing) throw failure;
      log.push(`commit ${name}`);
    },
    dispose: () => log.push(`close ${name}`),
  });
  const di = new DependencyConfigurator().addScoped('tx', logged('tx')).addScoped('unused', logged('unused'));
  di.addScoped('outbox', { ...logged('outbox'), inject: ['tx'] }).addTransient('draft', logged('draft'));
  return { di, log };
}

describe('run', () => {
  test('calls the function with its arguments, commits what was built, closes, and returns the result', async () => {
    const { di, log } = configured();
    expect(await di.run((a: number, b: number, _ = Dependency('outbox')) => a + b, 1, 2)).toBe(3);
    expect(log).toEqual(['commit outbox', 'commit tx', 'close outbox', 'close tx']);
  });

  test.each([failure, undefined, 0])(
    'closes without a commit and throws what the function threw: %s',
    async (thrown) => {
      const { di, log } = configured();
      await expect(di.run((_ = Dependency('tx')) => Promise.reject(thrown))).rejects.toBe(thrown);
      expect(log).toEqual(['close tx']);
    },
  );

  test('throws the failure of a commit, and still closes', async () => {
    const { di, log } = configured('outbox');
    await expect(di.run((_ = Dependency('outbox')) => {})).rejects.toBe(failure);
    expect(log).toEqual(['close outbox', 'close tx']);
  });

  test('on a scope opens a child, and commits that alone', async () => {
    const { di, log } = configured();
    const parent = di.scope();
    await parent.resolve('tx');
    expect(await parent.run((scope = Dependency(Scope), _ = Dependency('draft')) => scope.parent)).toBe(
      parent,
    );
    expect(log).toEqual(['commit draft', 'close draft']);
  });

  test('refuses what is not a function, and a class', async () => {
    // @ts-expect-error: a promise, as when the function was called by mistake
    expect((await errorOf(configured().di.run(Promise.resolve()))).message).toContain('takes a function');
    // @ts-expect-error: a class is for resolve
    await expect(configured().di.run(class Job {})).rejects.toThrow(/Job|function/);
  });
});

describe('commit', () => {
  test('runs each hook once, however it is called, and later ones for what is built later', async () => {
    const { di, log } = configured();
    const scope = di.scope();
    await scope.resolve('tx');
    await Promise.race([scope.commit(), scope.commit()]);
    expect(log).toEqual(['commit tx']);
    await scope.commit();
    await scope.resolve('draft');
    await scope.commit();
    expect(log).toEqual(['commit tx', 'commit draft']);
  });

  test('stops at the first failure, and a second call does not commit the rest', async () => {
    const { di, log } = configured('outbox');
    const scope = di.scope();
    await scope.resolve('outbox');
    await expect(scope.commit()).rejects.toBe(failure);
    await expect(scope.commit()).rejects.toBe(failure);
    expect(log).toEqual([]);
  });

  test('is waited for by close, and refused after it', async () => {
    const { di, log } = configured();
    const scope = di.scope();
    await scope.resolve('outbox');
    await Promise.all([scope.commit(), scope.close()]);
    expect(log).toEqual(['commit outbox', 'commit tx', 'close outbox', 'close tx']);
    expect((await errorOf(scope.commit())).code).toBe('SCOPE_CLOSED');
  });

  test('is never done by closing, so await using is safe', async () => {
    const { di, log } = configured();
    {
      await using scope = di.scope();
      await scope.resolve('tx');
    }
    expect(log).toEqual(['close tx']);
  });

  test('skips an instance whose init failed', async () => {
    const commit = vi.fn();
    const scope = new DependencyConfigurator()
      .addScoped('tx', { useFactory: () => ({}), init: () => Promise.reject(failure), commit })
      .scope();
    await errorOf(scope.resolve('tx'));
    await scope.commit();
    expect(commit).not.toHaveBeenCalled();
  });

  test('keeps dependents first when a hook builds one more', async () => {
    const { di, log } = configured();
    di.addScoped('orders', {
      inject: ['tx', Scope],
      useFactory: (_, scope) => scope,
      dispose: false,
      commit: (scope) => scope.resolve('outbox'),
    });
    await di.run((_ = Dependency('orders')) => {});
    expect(log.slice(0, 2)).toEqual(['commit outbox', 'commit tx']);
  });

  test('commits the holder of a lazy handle before what the handle gave', async () => {
    const { di, log } = configured();
    const Orders = token<{ tx: Lazy<unknown> }>('Orders');
    di.addScoped(Orders, {
      inject: [lazy('tx')],
      useFactory: (tx) => ({ tx }),
      commit: () => log.push('commit orders'),
    });
    await di.run((orders = Dependency(Orders)) => orders.tx.get());
    expect(log).toEqual(['commit orders', 'commit tx', 'close tx']);
  });

  test("of a request leaves a singleton's hook to the root", async () => {
    const commit = vi.fn();
    const di = new DependencyConfigurator().addSingleton('pool', { useFactory: () => 1, commit });
    await di.run((pool = Dependency('pool')) => pool);
    expect(commit).not.toHaveBeenCalled();
    await di.root.commit();
    expect(commit).toHaveBeenCalledOnce();
  });
});
