import { Dependency, DependencyConfigurator, lazy, type Lazy, token } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, thrownBy, turn } from '../../support/core.js';

class Mailer {}

test('it builds on first use, and then remembers even a transient', async () => {
  const build = vi.fn(() => new Mailer());
  const handle = new DependencyConfigurator()
    .addTransient(Mailer, { useFactory: build })
    .resolveSync(lazy(Mailer));
  expect(build).not.toHaveBeenCalled();
  expect(await handle.get()).toBe(handle.getSync());
  expect(build).toHaveBeenCalledOnce();
});

test('concurrent uses share one construction, and getSync works once it is done', async () => {
  const build = vi.fn(async () => new Mailer());
  const handle = new DependencyConfigurator()
    .addTransient(Mailer, { useFactory: build })
    .resolveSync(lazy(Mailer));
  const both = Promise.all([handle.get(), handle.get()]);
  expect(thrownBy(() => handle.getSync()).code).toBe('ASYNC_PROVIDER');
  for (const mailer of await both) expect(mailer).toBe(handle.getSync());
  expect(build).toHaveBeenCalledOnce();
});

test('it remembers undefined, but not a failure', async () => {
  const build = vi.fn<() => Promise<undefined>>().mockRejectedValueOnce(new Error('down'));
  const handle = new DependencyConfigurator().addTransient('x', { useFactory: build }).resolveSync(lazy('x'));
  expect((await errorOf(handle.get())).code).toBe('PROVIDER_FAILED');
  expect([await handle.get(), await handle.get()]).toEqual([undefined, undefined]);
  expect(build).toHaveBeenCalledTimes(2);
});

test('each handle uses the scope that it was made for', () => {
  const di = new DependencyConfigurator().addScoped(Mailer);
  const scopes = [di.scope(), di.scope()];
  const handles = scopes.map((scope) => scope.resolveSync(lazy(Mailer)));
  for (const index of [0, 1]) expect(handles[index]!.getSync()).toBe(scopes[index]!.resolveSync(Mailer));
});

test('a first use after its scope has closed is refused', async () => {
  const scope = new DependencyConfigurator().addScoped(Mailer).scope();
  const handle = scope.resolveSync(lazy(Mailer));
  await scope.close();
  expect((await errorOf(handle.get())).code).toBe('SCOPE_CLOSED');
  expect(thrownBy(() => handle.getSync()).code).toBe('SCOPE_CLOSED');
});

test("a singleton's handle outlives the request that first asked for the singleton", async () => {
  const Outbox = token<Lazy<Mailer>>('Outbox');
  const dispose = vi.fn();
  const di = new DependencyConfigurator().addTransient(Mailer, { dispose });
  di.addSingleton(Outbox, { inject: [lazy(Mailer)], useFactory: (mailer) => mailer });
  const handle = await di.run((outbox = Dependency(Outbox)) => outbox);
  expect(await handle.get()).toBeInstanceOf(Mailer);
  await di.close();
  expect(dispose).toHaveBeenCalledOnce();
});

describe('in a cycle', () => {
  class Parent {
    constructor(readonly child: Lazy<Child>) {}
  }
  class Child {
    constructor(readonly parent: Parent) {}
  }

  test.each(['addSingleton', 'addScoped'] as const)('it breaks the cycle, with %s', async (add) => {
    const di = new DependencyConfigurator();
    di[add](Parent, { inject: [lazy(Child)] })[add](Child, { inject: [Parent] });
    await di.validate();
    const child = await di.scope().resolve(Child);
    expect(await child.parent.child.get()).toBe(child);
    await di.close();
  });

  test.each(['addSingleton', 'addScoped'] as const)(
    'using it during construction is a cycle again, with %s',
    async (add) => {
      const di = new DependencyConfigurator();
      di[add](Child, { inject: [Parent] });
      di[add](Parent, {
        inject: [lazy(Child)],
        async useFactory(child) {
          await turn();
          await child.get();
          return new Parent(child);
        },
      });
      expect((await errorOf(di.scope().resolve(Parent))).code).toBe('CYCLE');
      expect((await errorOf(di.scope().resolve(Child))).code).toBe('CYCLE');
    },
  );

  test('it does not excuse a captive dependency', async () => {
    const di = new DependencyConfigurator();
    di.addSingleton(Parent, { inject: [lazy(Child)] }).addScoped(Child, { inject: [Parent] });
    expect((await errorOf(di.resolve(Parent))).code).toBe('CAPTIVE_DEPENDENCY');
  });
});
