import { DependencyConfigurator, generic, type Key } from 'scopewire';
import { expect, test } from 'vitest';
import { aggregateOf, errorOf } from '../../support/core.js';

function configured() {
  const cleaned: unknown[] = [];
  let serial = 0;
  const logged = (name: string, ...inject: Key[]) => ({
    inject,
    useFactory: async () => `${name} ${++serial}`,
    dispose: (instance: unknown) => cleaned.push(instance),
  });
  const di = new DependencyConfigurator()
    .addSingleton('config', logged('config'))
    .addSingleton('pool', logged('pool', 'config'));
  di.addTransient('client', logged('client', 'pool')).addSingleton('users', logged('users', 'client'));
  return { di, cleaned, logged };
}

test('it cleans up a singleton and those built on it, dependents first, and the next resolve builds anew', async () => {
  const { di, cleaned } = configured();
  await di.resolve('users');
  await di.reset('pool');
  expect(cleaned).toEqual(['users 4', 'client 3', 'pool 2']);
  expect([di.status('pool').state, di.status('config').state]).toEqual(['idle', 'ready']);
  expect(await di.resolve('users')).toBe('users 7');
  await di.close();
  expect(cleaned.slice(3)).toEqual(['users 7', 'client 6', 'pool 5', 'config 1']);
});

test('it goes through an alias, and does nothing to what is not built', async () => {
  const { di, cleaned } = configured();
  await di.addAlias('database', 'pool').reset('database');
  await di.resolve('pool');
  await Promise.all([di.reset('database'), di.reset('database')]);
  expect(cleaned).toEqual(['pool 2']);
});

test('it waits for a construction that is under way, and cleans that up', async () => {
  const { di, cleaned } = configured();
  const building = di.resolve('pool');
  await di.reset('pool');
  expect(cleaned).toEqual([await building]);
  expect(await di.resolve('pool')).toBe('pool 3');
});

test('a hot request gets the new instance', async () => {
  const { di } = configured();
  di.addScoped('tx', { inject: ['pool'], useFactory: (pool) => pool });
  for (let request = 0; request < 40; request++) await di.scope().resolve('tx');
  await di.reset('pool');
  expect(await di.scope().resolve('tx')).toBe('pool 3');
});

test('an open generic is reset in every closed form', async () => {
  const { di, cleaned, logged } = configured();
  di.addSingleton('Store', logged('store'));
  await di.resolve(generic('Store', 'a'));
  await di.resolve(generic('Store', 'b'));
  await di.reset('Store');
  expect(cleaned).toEqual(['store 2', 'store 1']);
});

test('a registered value stays, while what was built on it goes', async () => {
  const { di, cleaned } = configured();
  await di
    .addSingleton('config', { useValue: 'fixed', dispose: (fixed) => cleaned.push(fixed), override: true })
    .resolve('pool');
  await di.reset('config');
  expect([cleaned, di.resolveSync('config')]).toEqual([['pool 1'], 'fixed']);
});

test('it reports failing cleanups, a missing key and a closed container', async () => {
  const di = new DependencyConfigurator().addSingleton('pool', {
    useFactory: () => 1,
    dispose: () => JSON.parse('{'),
  });
  di.resolveSync('pool');
  expect((await aggregateOf(di.reset('pool'))).errors).toEqual([expect.any(SyntaxError)]);
  expect((await errorOf(di.reset('typo'))).code).toBe('MISSING_PROVIDER');
  await di.close();
  expect((await errorOf(di.reset('pool'))).code).toBe('SCOPE_CLOSED');
});
