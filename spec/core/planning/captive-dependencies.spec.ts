import {
  all,
  Dependency,
  DependencyConfigurator,
  generic,
  type Key,
  lazy,
  optional,
  type Type,
  typeArg,
  withArgs,
} from 'scopewire';
import { expect, test, vi } from 'vitest';
import { errorOf } from '../../support/core.js';

class User {}
class Transaction {}
class Repository<T> {
  static inject = [typeArg(0), Transaction] as const;
  constructor(
    readonly model: Type<T>,
    readonly tx: Transaction,
  ) {}
}
const needs = (...inject: Key[]) => ({ inject, useFactory: vi.fn() });

test.each<[string, Key]>([
  ['directly', Transaction],
  ['through transients', 'outer'],
  ['through an alias', 'alias'],
  ['through a generic', generic(Repository, User)],
  ['through all', all(Transaction)],
  ['through lazy', lazy('outer')],
  ['through withArgs', withArgs('outer', 1)],
  ['as a scope value', 'tenant'],
  ['as an optional scope value', optional('tenant')],
])('a singleton that reaches something scoped %s is refused before anything is built', async (_, key) => {
  const innocent = needs();
  const di = new DependencyConfigurator()
    .addScoped(Transaction)
    .addTransient(Repository)
    .addScopeValue('tenant');
  di.addTransient('outer', needs('inner'))
    .addTransient('inner', needs(Transaction))
    .addAlias('alias', Transaction);
  di.addSingleton('innocent', innocent)
    .addSingleton('holder', needs('innocent', key))
    .addScoped('top', needs('innocent', 'holder'));
  const scope = di.scope().provide('tenant', 1);
  for (const asked of ['holder', 'top'])
    expect((await errorOf(scope.resolve(asked))).code).toBe('CAPTIVE_DEPENDENCY');
  expect(innocent.useFactory).not.toHaveBeenCalled();
  expect((await errorOf(di.validate())).errors).toMatchObject([{ code: 'CAPTIVE_DEPENDENCY' }]);
});

test("a marker of a singleton's factory cannot capture a scoped instance", async () => {
  const di = new DependencyConfigurator().addScoped(Transaction);
  di.addSingleton('holder', { useFactory: (tx = Dependency(Transaction)) => tx });
  expect((await errorOf(di.scope().resolve('holder'))).code).toBe('CAPTIVE_DEPENDENCY');
});

test('the message says what happened, where, and what to do', async () => {
  const di = new DependencyConfigurator().addScoped(Transaction).addTransient(Repository);
  const { message } = await errorOf(
    di.addSingleton('ReportCache', needs(generic(Repository, User))).resolve('ReportCache'),
  );
  expect(message.split('\n')).toEqual([
    "Singleton ReportCache cannot depend on scoped Transaction: it would keep one request's instance for ever.",
    '  ReportCache (singleton) -> Repository<User> (transient) -> Transaction (scoped)',
    expect.stringMatching(/^Register ReportCache with addScoped, or take Transaction per call/),
  ]);
});

test.each(['addScoped', 'addTransient'] as const)(
  'a longer-lived level cannot reach a shorter-lived one through %s',
  async (add) => {
    const di = new DependencyConfigurator()
      .addScoped(Transaction, { level: 'request' })
      [add]('between', needs(Transaction));
    di.addScoped('cart', { ...needs('between'), level: 'session' });
    const error = await errorOf(di.scope({ level: 'session' }).scope().resolve('cart'));
    expect(error).toMatchObject({ code: 'CAPTIVE_DEPENDENCY', path: ['cart', 'between', 'Transaction'] });
  },
);

test.each<Key>([Transaction, generic(Repository, User), optional(Transaction), all(Transaction)])(
  'the root refuses what is or needs something scoped, even after a scope has built it (%#)',
  async (key) => {
    const di = new DependencyConfigurator().addScoped(Transaction).addTransient(Repository);
    await di.scope().resolve(key);
    const error = await errorOf(di.resolve(key));
    expect(error.code).toBe('SCOPE_REQUIRED');
    expect(error.path.at(-1)).toBe('Transaction');
  },
);
