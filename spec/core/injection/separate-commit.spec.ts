// Without the ambient scope, a call that belongs to the root gets a transaction that is not its caller's.
import { all, type ConfiguratorOptions, Dependency, injected, lazy, optional, Scope } from 'scopewire';
import { describe, expect, test } from 'vitest';
import { coldAndHot, errorOf, thrownBy, withWarnings } from '../../support/core.js';

class Transaction {}
class Users {
  static inject = [Transaction] as const;
  constructor(readonly tx: Transaction) {}
}
class Clock {}

class Audit {
  async direct(tx = Dependency(Transaction)) {
    return tx;
  }
  async through(users = Dependency(Users)) {
    return users.tx;
  }
  async second(_clock = Dependency(Clock), tx = Dependency(Transaction)) {
    return tx;
  }
  async aliased(tx = Dependency('alias')) {
    return tx;
  }
  async ifAny(tx = Dependency(optional(Transaction))) {
    return tx;
  }
  async listed(users = Dependency(all('users'))) {
    return (users[0] as Users).tx;
  }
  async lazily(tx = Dependency(lazy(Transaction))) {
    return tx.get();
  }
  async byScope(scope = Dependency(Scope)) {
    return scope.resolve(Transaction);
  }
  async byFactory(tx = Dependency('marked')) {
    return tx;
  }
  async harmless(clock = Dependency(Clock), _unused = Dependency(lazy(Transaction))) {
    return clock;
  }
}

function configured(options?: ConfiguratorOptions) {
  const { di, warnings } = withWarnings(options);
  const counts = { opened: 0, commits: 0, closed: 0 };
  di.addScoped(Transaction, {
    useFactory: async () => (counts.opened++, new Transaction()),
    commit: () => counts.commits++,
    dispose: () => counts.closed++,
  })
    .addScoped(Users)
    .addScoped(Clock)
    .addTransient('users', { useClass: Users, multi: true })
    .addScoped('marked', { useFactory: (tx = Dependency(Transaction)) => tx })
    .addAlias('alias', Transaction)
    .addSingleton(Audit);
  return { di, warnings, counts, audit: di.resolveSync(Audit) };
}

describe.each([
  'direct',
  'through',
  'second',
  'aliased',
  'ifAny',
  'listed',
  'lazily',
  'byScope',
  'byFactory',
] as const)("a singleton's method (%s)", (name) => {
  const hazard = { code: 'SEPARATE_COMMIT', path: [`Audit.${name}`, 'Transaction'] };

  test('warns once, and goes on committing', async () => {
    const { di, warnings, counts, audit } = configured();
    await coldAndHot(() => di.run(() => audit[name]()));
    expect(warnings).toEqual([{ ...hazard, message: expect.stringContaining('ambient: true') }]);
    expect(counts).toEqual({ opened: 40, commits: 40, closed: 40 });
  });

  test('is refused under strict, and commits nothing', async () => {
    const { di, counts, audit } = configured({ strict: true });
    await coldAndHot(async () => expect(await errorOf(di.run(() => audit[name]()))).toMatchObject(hazard));
    const opened = ['lazily', 'byScope', 'byFactory'].includes(name) ? 40 : 0;
    expect(counts).toEqual({ opened, commits: 0, closed: opened });
  });

  test.each([true, false])('is meant with ambient: %s', async (ambient) => {
    const { di, audit } = configured({ strict: true, ambient });
    const shares = async (tx = Dependency(Transaction)) => (await audit[name]()) === tx;
    await coldAndHot(async () => expect(await di.run(shares)).toBe(ambient));
  });
});

test('a function that is resolved from the root is the same hazard', async () => {
  const { di } = configured({ strict: true });
  for (const fn of [(_tx = Dependency(Transaction)) => {}, injected([Users], () => {})])
    expect((await errorOf(di.resolveSync(fn)())).code).toBe('SEPARATE_COMMIT');
});

test('methods of one name in two classes are two places', async () => {
  class Orders {
    async direct(tx = Dependency(Transaction)) {
      return [tx];
    }
  }
  const { di, warnings, audit } = configured();
  await audit.direct();
  await di.addSingleton(Orders).resolveSync(Orders).direct();
  expect(warnings.map(({ message }) => message.split(' ')[0])).toEqual(['Audit.direct', 'Orders.direct']);
});

test('what the message advises is free of it', async () => {
  const { di, audit, counts } = configured({ strict: true });
  di.addScoped('scoped', { useClass: Audit });
  await coldAndHot(async () => {
    await di.run((tx = Dependency(Transaction)) => audit.direct(tx));
    await di.run((scoped = Dependency<Audit>('scoped')) => scoped.direct());
    await audit.harmless();
  });
  expect(counts).toEqual({ opened: 80, commits: 80, closed: 80 });
});

test('the error for a captive dependency does not lead into it', () => {
  const { di } = configured();
  const { message } = thrownBy(() => di.addSingleton('Cache', { useClass: Users }).resolveSync('Cache'));
  expect(message).toMatch(/as an argument from the caller.*only with \{ ambient: true \}/);
});
