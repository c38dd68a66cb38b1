import { DependencyConfigurator } from 'scopewire';
import { expect, test, vi } from 'vitest';
import { thrownBy, turn } from '../../support/core.js';

class Pool {}
class Users {
  static inject = [Pool] as const;
  constructor(readonly pool: Pool) {}
}

test('it throws for an async provider, naming it, and starts nothing', () => {
  let started = false;
  const di = new DependencyConfigurator().addTransient(Users);
  di.addSingleton(Pool, { useFactory: async () => ((started = true), new Pool()) });
  const error = thrownBy(() => di.resolveSync(Users));
  expect(error).toMatchObject({ code: 'ASYNC_PROVIDER', path: ['Users', 'Pool'] });
  expect(error.message).toMatch(/^Pool /);
  expect(started).toBe(false);
});

test('it serves a graph whose async singleton is built', async () => {
  const di = new DependencyConfigurator()
    .addSingleton(Pool, { useFactory: async () => new Pool() })
    .addScoped(Users);
  const pool = await di.resolve(Pool);
  expect(di.scope().resolveSync(Users).pool).toBe(pool);
});

test.each([undefined, 'request'])(
  'it serves an async scoped provider only where that is built (level %s)',
  async (level) => {
    const di = new DependencyConfigurator()
      .addScoped(Pool, { useFactory: async () => new Pool(), level })
      .addScoped(Users);
    const scope = di.scope();
    const pool = await scope.resolve(Pool);
    expect(scope.resolveSync(Users).pool).toBe(pool);
    expect(thrownBy(() => di.scope().resolveSync(Users)).code).toBe('ASYNC_PROVIDER');
  },
);

test('a promise from a plain function is found out, and what it started is not lost', async () => {
  const useFactory = vi.fn(() => Promise.resolve(new Pool()));
  const scope = new DependencyConfigurator().addScoped(Pool, { useFactory }).addScoped(Users).scope();
  expect(thrownBy(() => scope.resolveSync(Users))).toMatchObject({
    code: 'ASYNC_PROVIDER',
    path: ['Users', 'Pool'],
  });
  await scope.resolve(Users);
  expect(useFactory).toHaveBeenCalledOnce();
});

test('a rejection that it leaves behind is no unhandled rejection', async () => {
  const di = new DependencyConfigurator().addTransient(Pool, {
    useFactory: () => Promise.reject(new Error('no')),
  });
  expect(thrownBy(() => di.resolveSync(Pool)).code).toBe('ASYNC_PROVIDER');
  await turn();
});

test('has builds nothing, and is about the key alone', () => {
  const useFactory = vi.fn((pool: Pool) => new Users(pool));
  const di = new DependencyConfigurator().addScoped(Users, { inject: [Pool], useFactory });
  expect([di.has(Users), di.scope().has(Users), di.has(Pool)]).toEqual([true, true, false]);
  expect(useFactory).not.toHaveBeenCalled();
});
