// A decorator's wrapper hides a method's parameters, but the source of its class still shows them.
import { Dependency, DependencyConfigurator } from 'scopewire';
import { describe, expect, test } from 'vitest';
import { coldAndHot, errorOf } from '../../support/core.js';
import { builds } from '../../support/decorated.js';

describe.each(builds)('$name', (build) => {
  describe.each(build.decorations)('a method under %s', (decoration) => {
    function configured(isAsync: boolean) {
      const Admin = build.classWith(decoration);
      const built: string[] = [];
      const check = (name: unknown) => {
        built.push('User');
        if (name === 'nobody') throw new Error('401');
        return name;
      };
      const open = (name: unknown) => (built.push('Tx'), `tx of ${String(name)}`);
      const di = new DependencyConfigurator({ strict: true })
        .addScopeValue('name')
        .addTransient('User', { inject: ['name'], useFactory: isAsync ? async (name) => check(name) : check })
        .addTransient('Tx', { inject: ['name'], useFactory: isAsync ? async (name) => open(name) : open })
        .addScoped(Admin);
      return { built, adminFor: (name: string) => di.scope().provide('name', name).resolveSync(Admin) };
    }
    const resultFor = (name: string) => ({ user: name, tx: `tx of ${name}`, self: 'kept' });

    test.each([false, true])(
      "is injected from its own scope, as others' calls overlap (async: %s)",
      async (isAsync) => {
        const { built, adminFor } = configured(isAsync);
        const names = ['Ada', 'Grace', 'Edsger'];
        await coldAndHot(async () => {
          expect(await Promise.all(names.map((name) => adminFor(name).act(1)))).toEqual(names.map(resultFor));
          expect(built.splice(0).toSorted().join()).toBe('Tx,Tx,Tx,User,User,User');
        });
      },
    );

    test.each([false, true])('runs its guard, and lets an argument win (async: %s)', async (isAsync) => {
      const { built, adminFor } = configured(isAsync);
      await coldAndHot(async () => {
        const refusal = await adminFor('nobody')
          .act(1)
          .catch((error: Error) => error);
        expect(refusal).toBeInstanceOf(Error);
        expect(await adminFor('Ada').act(1)).toEqual(resultFor('Ada'));
        built.length = 0;
        expect(await adminFor('nobody').act(1, 'mine')).toMatchObject({ user: 'mine' });
        expect(built).toEqual(['Tx']);
      });
    });
  });
});

test.each(builds.filter(({ name }) => name.includes('minified')))(
  '$name: a marker that cannot be injected throws',
  async (build) => {
    const Admin = build.classWith('a wrapper that waits first');
    const admin = new DependencyConfigurator().addScoped(Admin).scope().resolveSync(Admin);
    expect((await errorOf(admin.act(1))).message).toContain('outside an injected call');
  },
);

describe('a wrapper that retries', () => {
  function configured(work: (tx: unknown) => unknown) {
    class Orders {
      async save(tx = Dependency('Tx')) {
        return work(tx);
      }
    }
    // oxlint-disable-next-line typescript/unbound-method -- the wrapper passes `this` on
    const { save } = Orders.prototype;
    Orders.prototype.save = function (...args) {
      return save.apply(this, args).catch(() => save.apply(this, args));
    };
    let serial = 0;
    const di = new DependencyConfigurator().addTransient('Tx', { useFactory: () => ++serial });
    return di.addScoped(Orders).scope().resolveSync(Orders);
  }

  test('has the same dependencies for its second try', async () => {
    const tries: unknown[] = [];
    const orders = configured((tx) => (tries.push(tx) === 1 ? JSON.parse('{') : tx));
    await coldAndHot(async (round) => {
      expect(await orders.save()).toBe(round + 1);
      expect(tries.splice(0)).toEqual([round + 1, round + 1]);
    });
  });

  test("is not given the key of a stray marker in the method's body", async () => {
    const tries: unknown[] = [];
    const orders = configured((tx) => (tries.push(tx), Dependency('Other')));
    expect((await errorOf(orders.save())).path).toEqual(['Other']);
    expect(tries.every((tx) => tx === 1)).toBe(true);
  });
});
