// spec/decorators has the real libraries. These run on each executor, with the metadata that NestJS leaves.
import { DependencyConfigurator, type Key, type Lifetime } from 'scopewire';
import { afterEach, expect, test } from 'vitest';
import { errorOf, thrownBy } from '../../support/core.js';

afterEach(() => void Reflect.deleteProperty(Reflect, 'getOwnMetadata'));

const forwardRef = (get: () => Key) => ({ forwardRef: get });

function decorate(...classes: [target: object, ...tokens: unknown[]][]) {
  const tokens = new Map(
    classes.map(([target, ...each]) => [target, each.map((param, index) => ({ index, param }))]),
  );
  const getOwnMetadata = (name: string, of: object) =>
    name === 'self:paramtypes' ? tokens.get(of) : undefined;
  Object.assign(Reflect, { getOwnMetadata });
}

function cycle(lifetime: Lifetime) {
  const closed: string[] = [];
  class Orders {
    readonly count: number;
    constructor(
      readonly billing: Billing,
      ...more: unknown[]
    ) {
      this.count = more.length;
    }
    dispose() {
      closed.push('orders');
    }
  }
  class Billing {
    #invoices = 0;
    currency = 'EUR';
    constructor(
      readonly orders: Orders,
      readonly db: string,
    ) {}
    invoice() {
      return ++this.#invoices;
    }
    dispose() {
      closed.push('billing');
    }
  }
  decorate([Orders, forwardRef(() => Billing)], [Billing, forwardRef(() => Orders), 'db']);
  const di = new DependencyConfigurator({ strict: true }).addClasses(lifetime, { Orders, Billing });
  return { di, Orders, Billing, closed };
}

test.each(['singleton', 'scoped'] as const)(
  'a %s cycle closes, though one side needs something async',
  async (lifetime) => {
    const { di, Orders, Billing, closed } = cycle(lifetime);
    await di.addSingleton('db', { useFactory: async () => 'connected' }).validate();
    const scope = di.scope();
    const orders = await scope.resolve(Orders);

    expect(orders.count).toBe(0);
    expect(orders.billing.db).toBe('connected');
    expect(orders.billing.orders).toBe(orders);
    expect(orders.billing).toBeInstanceOf(Billing);
    expect([orders.billing.invoice(), (await scope.resolve(Billing)).invoice()]).toEqual([1, 2]);
    orders.billing.currency = 'GBP';
    expect((await scope.resolve(Billing)).currency).toBe('GBP');
    expect(Object.keys(orders.billing)).toContain('currency');
    await di.close();
    expect(closed.sort()).toEqual(['billing', 'orders']);
  },
);

test("a stand-in gives its own scope's instance", async () => {
  const { di, Orders } = cycle('scoped');
  di.addScopeValue('db');
  const built: InstanceType<typeof Orders>[] = [];
  for (const name of ['first', 'second']) {
    const scope = di.scope();
    scope.provide('db', name);
    built.push(await scope.resolve(Orders));
  }
  expect(built.map(({ billing }) => billing.db)).toEqual(['first', 'second']);
});

test('the rules hold behind a stand-in', async () => {
  const { di, Orders } = cycle('singleton');
  expect((await errorOf(di.validate())).errors.map(({ code }) => code)).toEqual(['MISSING_PROVIDER']);
  di.addScopeValue('db');
  expect((await errorOf(di.validate())).errors.map(({ code }) => code)).toEqual(['CAPTIVE_DEPENDENCY']);
  const { billing } = await di.scope().resolve(Orders);
  expect(thrownBy(() => billing.db).code).toBe('CAPTIVE_DEPENDENCY');
});

test('with no cycle, a forward reference is the instance itself, and is waited for', async () => {
  class Orders {
    constructor(readonly db: unknown) {}
  }
  decorate([Orders, forwardRef(() => 'db')]);
  const db = {};
  const di = new DependencyConfigurator().addScoped(Orders).addScoped('db', { useFactory: async () => db });
  expect((await di.scope().resolve(Orders)).db).toBe(db);
  expect(di.graph().edges).toEqual([{ from: 0, to: 1 }]);
});

test('a constructor that uses its stand-in, whose class needs it in turn, is a cycle', () => {
  class Hen {
    readonly mother: Hen;
    constructor(egg: Egg) {
      this.mother = egg.hen;
    }
  }
  class Egg {
    constructor(readonly hen: Hen) {}
  }
  decorate([Hen, forwardRef(() => Egg)], [Egg, Hen]);
  const di = new DependencyConfigurator().addClasses('singleton', { Hen, Egg });
  expect(thrownBy(() => di.resolveSync(Hen)).code).toBe('CYCLE');
});
