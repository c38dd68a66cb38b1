import { DependencyConfigurator, genericToken, token } from 'scopewire';
import { expect, test } from 'vitest';
import { thrownBy } from '../../support/core.js';

class Users {}
class Orders {
  static inject = [Users] as const;
  constructor(readonly users: Users) {}
}
const services = {
  Users,
  Orders,
  default: Orders,
  NotFound: class NotFound extends TypeError {},
  Port: token('Port'),
  Store: genericToken('Store'),
  helper: function helper() {},
  arrow: () => {},
  *generator() {},
  instance: new Users(),
  nothing: null,
};

test('addClasses registers each class once, and nothing else', () => {
  const di = new DependencyConfigurator().addClasses('scoped', services);
  expect(di.providers().map(({ name, lifetime }) => `${name} ${lifetime}`)).toEqual([
    'Users scoped',
    'Orders scoped',
  ]);
  const scope = di.scope();
  expect(scope.resolveSync(Orders).users).toBe(scope.resolveSync(Users));
});

test('a class that is registered already is an error, unless ifAbsent keeps it', () => {
  const di = new DependencyConfigurator().addSingleton(Users);
  expect(thrownBy(() => di.addClasses('scoped', services)).code).toBe('DUPLICATE_PROVIDER');
  di.addClasses('scoped', services, { ifAbsent: true });
  expect(di.providers().map(({ lifetime }) => lifetime)).toEqual(['singleton', 'scoped']);
});

test.each([
  [['scoped', Promise.resolve(services)], 'not a promise'],
  [['scoped', './services.js'], 'not a string'],
  [['scoped', Users], 'not a function'],
  [['scoped', undefined], 'not undefined'],
  [[services], 'a lifetime first'],
  [['scoped', services, { inject: [] }], 'no option inject'],
])('a wrong call of addClasses says so: %#', (args, message) => {
  const di = new DependencyConfigurator();
  expect(thrownBy(() => Reflect.apply(di.addClasses.bind(di), di, args)).message).toContain(message);
  expect(di.providers()).toEqual([]);
});
