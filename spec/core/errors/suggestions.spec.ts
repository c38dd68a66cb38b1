import { DependencyConfigurator, type Key, named, token } from 'scopewire';
import { expect, test } from 'vitest';
import { thrownBy } from '../../support/core.js';

class Cache {}
class RedisCache extends Cache {}

function messageFor(key: Key, register: (di: DependencyConfigurator) => unknown) {
  const di = new DependencyConfigurator();
  register(di);
  const error = thrownBy(() => di.resolveSync(key));
  expect(error.code).toBe('MISSING_PROVIDER');
  return error.message;
}

test('a missing key suggests its named forms, and a missing name the others', () => {
  const register = (di: DependencyConfigurator) => di.addSingleton(named(Cache, 'primary'));
  expect(messageFor(Cache, register)).toMatch(/Did you mean.*primary/);
  expect(messageFor(named(Cache, 'primry'), register)).toMatch(/Did you mean.*primary/);
});

test('a missing class suggests a subclass', () => {
  expect(messageFor(Cache, (di) => di.addSingleton(RedisCache))).toMatch(/Did you mean.*RedisCache/);
});

test.each<Key>([token('Cache'), 'Cache', Cache])(
  'a missing token suggests another key of that name (%#)',
  (other) => {
    expect(messageFor(token('Cache'), (di) => di.addSingleton(other, { useValue: {} }))).toMatch(
      /Did you mean.*Cache/,
    );
  },
);

test('a mistyped string suggests the near one', () => {
  expect(messageFor('databse', (di) => di.addSingleton('database', { useValue: 1 }))).toMatch(
    /Did you mean.*database/,
  );
});

test('nothing is suggested when nothing is near', () => {
  expect(messageFor(Cache, (di) => di.addSingleton('database', { useValue: 1 }))).not.toContain(
    'Did you mean',
  );
});
