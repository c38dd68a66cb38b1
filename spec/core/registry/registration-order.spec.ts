import { DependencyConfigurator, named, Scope, token, value } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, gate, thrownBy } from '../../support/core.js';

class Pool {}
class Users {
  static inject = [Pool] as const;
  constructor(readonly pool: Pool) {}
}

test('a consumer may be registered before what it needs', () => {
  expect(
    new DependencyConfigurator().addSingleton(Users).addSingleton(Pool).resolveSync(Users).pool,
  ).toBeInstanceOf(Pool);
});

test('registering what was missing mends a resolve that failed', () => {
  const di = new DependencyConfigurator().addSingleton(Users);
  expect(thrownBy(() => di.resolveSync(Users)).code).toBe('MISSING_PROVIDER');
  expect(di.addSingleton(Pool).resolveSync(Users)).toBeInstanceOf(Users);
});

test('registering later keeps the instances of the root and of open scopes', () => {
  const di = new DependencyConfigurator().addSingleton(Pool).addScoped(Users);
  const scope = di.scope();
  const users = scope.resolveSync(Users);
  di.addScoped('later', { inject: [Users], useFactory: (same) => same });
  expect(scope.resolveSync('later')).toBe(users);
  expect(di.resolveSync(Pool)).toBe(users.pool);
});

test('registering during a construction does not start it again', async () => {
  const connected = gate<Pool>();
  const useFactory = vi.fn(() => connected.passed);
  const di = new DependencyConfigurator().addSingleton(Pool, { useFactory });
  const pool = di.resolve(Pool);
  const users = di.addSingleton(Users).resolve(Users);
  connected.open(new Pool());
  expect((await users).pool).toBe(await pool);
  expect(useFactory).toHaveBeenCalledOnce();
});

test('a factory may register', () => {
  const di = new DependencyConfigurator().addScoped(Pool);
  di.addScoped('plugin', {
    inject: [Pool, Scope],
    useFactory: (_, scope) => (di.addScoped(Users), scope.resolveSync(Users).pool),
  });
  const scope = di.scope();
  expect(scope.resolveSync('plugin')).toBe(scope.resolveSync(Pool));
});

test('changing the options afterwards changes nothing', () => {
  const options = { inject: [value<number>(1)], useFactory: (...ports: number[]) => ports[0] };
  const di = new DependencyConfigurator().addSingleton('port', options);
  options.inject.pop();
  options.useFactory = () => 2;
  expect(di.resolveSync('port')).toBe(1);
});

describe('an unregistered class', () => {
  test('is an error', async () => {
    expect((await errorOf(new DependencyConfigurator().resolve(Pool))).code).toBe('MISSING_PROVIDER');
  });

  test('is a transient with autoRegister, until it is registered', () => {
    const di = new DependencyConfigurator({ autoRegister: true });
    expect(di.resolveSync(Users).pool).not.toBe(di.resolveSync(Users).pool);
    di.addSingleton(Pool);
    expect(di.resolveSync(Users).pool).toBe(di.resolveSync(Users).pool);
  });

  test('is all that autoRegister builds', () => {
    const di = new DependencyConfigurator({ autoRegister: true });
    for (const key of [token('Clock'), 'clock', named(Pool, 'replica')]) {
      expect(thrownBy(() => di.resolveSync(key)).code).toBe('MISSING_PROVIDER');
    }
  });
});
