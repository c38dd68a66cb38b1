import { Dependency, DependencyConfigurator, injected, keyName, lazy, Scope } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, gate, turn } from '../../support/core.js';

class Mailer {
  constructor(readonly kind = 'real') {}
}
class Transaction {}

describe.each([
  ['sync', () => new Mailer()],
  ['async', async () => new Mailer()],
])('with a provider that is %s', (_, make) => {
  function configured() {
    const build = vi.fn<() => Mailer | Promise<Mailer>>(make);
    return { di: new DependencyConfigurator().addTransient(Mailer, { useFactory: build }), build };
  }

  test('the function is injected on every call, and its body runs once for each', async () => {
    const { di, build } = configured();
    const calls: string[] = [];
    const welcome = await di
      .scope()
      .resolve(async (name: string, mailer = Dependency(Mailer)) => calls.push(`${name} ${mailer.kind}`));
    expect(build).not.toHaveBeenCalled();
    expect([await welcome('Ada'), await welcome('Grace')]).toEqual([1, 2]);
    expect(calls).toEqual(['Ada real', 'Grace real']);
    expect(build).toHaveBeenCalledTimes(2);
  });

  test('an argument wins and its dependency is not built; null is one, undefined is not', async () => {
    const { di, build } = configured();
    const kinds = await di.resolve((a: Mailer | null = Dependency(Mailer), b = Dependency(Mailer)) => [
      a?.kind,
      b.kind,
    ]);
    expect(await kinds(null, new Mailer('mine'))).toEqual([undefined, 'mine']);
    expect(build).not.toHaveBeenCalled();
    expect(await kinds(undefined, new Mailer('mine'))).toEqual(['real', 'mine']);
    expect(build).toHaveBeenCalledOnce();
  });

  test('each marker gets a transient of its own, built once', async () => {
    const { di, build } = configured();
    expect(
      await di.run(
        (a = Dependency(Mailer), b = Dependency(Mailer), c = Dependency(Mailer)) => new Set([a, b, c]).size,
      ),
    ).toBe(3);
    expect(build).toHaveBeenCalledTimes(3);
  });

  test('the body runs once beside defaults that are other calls', async () => {
    const body = vi.fn();
    const first = (mailer = Dependency(Mailer), name = keyName(Mailer)) => body(mailer.kind, name);
    const second = (mailer = Dependency(Mailer), now = Date.now()) => body(mailer, now > 0);
    await configured().di.run(first);
    await configured().di.run(second);
    expect(body.mock.calls).toEqual([
      ['real', 'Mailer'],
      [new Mailer(), true],
    ]);
  });

  test('a later default may use an earlier dependency, even to choose its key', async () => {
    const { di } = configured();
    di.addSingleton('real', { useFactory: async () => 'chosen' });
    const fn = (mailer = Dependency(Mailer), kind = mailer.kind, chosen = Dependency(kind)) => chosen;
    expect(await di.run(fn)).toBe('chosen');
  });

  test('injected() puts the dependencies before the arguments', async () => {
    const welcome = injected([Mailer], (mailer, name: string) => `${name} ${mailer.kind}`);
    expect(await (await configured().di.resolve(welcome))('Ada')).toBe('Ada real');
  });

  test('this is passed on', async () => {
    const describeSelf = await configured().di.resolve(function (
      this: { id: number },
      mailer = Dependency(Mailer),
    ) {
      return `${this.id} ${mailer.kind}`;
    });
    expect(await describeSelf.call({ id: 7 })).toBe('7 real');
  });

  test('what the body throws is the rejection, unwrapped', async () => {
    const error = new Error('no');
    const fail = await configured().di.resolve((_ = Dependency(Mailer)) => {
      throw error;
    });
    await expect(fail()).rejects.toBe(error);
  });

  test('an injected call may make another', async () => {
    const { di } = configured();
    const inner = await di.resolve((mailer = Dependency(Mailer)) => mailer.kind);
    expect(await di.run(async (mailer = Dependency(Mailer)) => mailer.kind + (await inner()))).toBe(
      'realreal',
    );
  });
});

test('async markers are built at the same time', async () => {
  const slow = gate();
  const second = vi.fn(async () => 2);
  const di = new DependencyConfigurator()
    .addScoped('first', { useFactory: () => slow.passed })
    .addScoped('second', { useFactory: second });
  const running = di.run((_first = Dependency('first'), _second = Dependency('second')) => {});
  await turn();
  expect(second).toHaveBeenCalledOnce();
  slow.open();
  await running;
});

test('the body does not run if a dependency fails', async () => {
  const body = vi.fn();
  const di = new DependencyConfigurator().addScoped('slow', { useFactory: async () => 1 });
  expect((await errorOf(di.run((a = Dependency('slow'), b = Dependency(Mailer)) => body(a, b)))).code).toBe(
    'MISSING_PROVIDER',
  );
  expect(body).not.toHaveBeenCalled();
});

test('closures of one source each get their own keys', async () => {
  const di = new DependencyConfigurator()
    .addSingleton('a', { useValue: 'A' })
    .addSingleton('b', { useValue: 'B' });
  const results = ['a', 'b', 'a'].map((key) => di.run((found = Dependency(key)) => found));
  expect(await Promise.all(results)).toEqual(['A', 'B', 'A']);
});

test('the result keeps the name and the length of the function', async () => {
  function welcome(_name: string, _mailer = Dependency(Mailer)) {}
  const { name, length } = await new DependencyConfigurator().resolve(welcome);
  expect([name, length]).toEqual(['welcome', 1]);
});

describe('the scope of a call', () => {
  const transactionOf = (tx = Dependency(Transaction)) => tx;

  test('is the scope that the function was resolved from', async () => {
    const scope = new DependencyConfigurator().addScoped(Transaction).scope();
    expect(await (await scope.resolve(transactionOf))()).toBe(scope.resolveSync(Transaction));
  });

  test('is a new one for a function of the root, committed and closed as with run', async () => {
    const [commit, dispose] = [vi.fn(), vi.fn()];
    const di = new DependencyConfigurator().addScoped(Transaction, { commit, dispose });
    const call = await di.resolve(transactionOf);
    expect(await call()).not.toBe(await call());
    await expect(
      di.resolveSync((_ = Dependency(Transaction)) => Promise.reject(new Error('no')))(),
    ).rejects.toThrow('no');
    expect([commit.mock.calls.length, dispose.mock.calls.length]).toEqual([2, 3]);
  });

  test('is one for all its markers, whichever comes first', async () => {
    const di = new DependencyConfigurator().addScoped(Transaction);
    const scopeFirst = await di.resolve(
      (scope = Dependency(Scope), tx = Dependency(Transaction)) => scope.resolveSync(Transaction) === tx,
    );
    const lazyFirst = await di.resolve(
      (later = Dependency(lazy(Transaction)), tx = Dependency(Transaction)) => later.getSync() === tx,
    );
    expect([await scopeFirst(), await lazyFirst()]).toEqual([true, true]);
  });

  test('is not opened for a function that needs none', async () => {
    const events: string[] = [];
    const di = new DependencyConfigurator().addSingleton(Mailer);
    di.observe(({ type }) => events.push(type));
    await di.resolveSync((mailer = Dependency(Mailer)) => mailer)();
    expect(events).toEqual(['built']);
  });

  test('must be open', async () => {
    const scope = new DependencyConfigurator().addScoped(Transaction).scope();
    const call = await scope.resolve(transactionOf);
    await call();
    await scope.close();
    expect((await errorOf(call())).code).toBe('SCOPE_CLOSED');
  });
});

test('a bound function keeps its markers, and its body runs once', async () => {
  const body = vi.fn();
  const di = new DependencyConfigurator().addScoped(Mailer, { useFactory: async () => new Mailer() });
  await di.run(
    (async (name: string, mailer = Dependency(Mailer)) => body(name, mailer.kind)).bind(null, 'Ada'),
  );
  expect(body.mock.calls).toEqual([['Ada', 'real']]);
});

test('injected() and markers may be mixed', async () => {
  const di = new DependencyConfigurator().addScoped(Mailer, { useFactory: async () => new Mailer() });
  const fn = injected(
    [Mailer],
    (listed, name: string, marked = Dependency(Mailer)) => listed === marked && name,
  );
  expect(await di.run(fn, 'Ada')).toBe('Ada');
});

test('a function that was resolved already may be run, and stays with its own scope', async () => {
  const di = new DependencyConfigurator().addScoped(Transaction);
  const scope = di.scope();
  expect(await di.run(await scope.resolve((tx = Dependency(Transaction)) => tx))).toBe(
    scope.resolveSync(Transaction),
  );
});
