import { Dependency, DependencyConfigurator, generic, instanceOf, typeArg } from 'scopewire';
import { expect, test } from 'vitest';
import { errorOf } from '../../support/core.js';

class Transaction {}
class Orders {
  #prefix = 'order';
  async place(id: number, tx = Dependency(Transaction)) {
    return { label: `${this.#prefix} ${id}`, tx };
  }
  async placeFirst() {
    return this.place(1);
  }
}
const configured = () =>
  new DependencyConfigurator().addScoped(Transaction, { useFactory: async () => new Transaction() });

test("a scoped instance's method uses its scope, and keeps this and #private fields", async () => {
  const di = configured().addScoped(Orders);
  for (const scope of [di.scope(), di.scope()]) {
    const { label, tx } = await scope.resolveSync(Orders).placeFirst();
    expect(label).toBe('order 1');
    expect(tx).toBe(scope.resolveSync(Transaction));
  }
});

test("a singleton's method gets a scope for each call, never that of the request which built it", async () => {
  const scope = configured().addSingleton(Orders).scope();
  const orders = scope.resolveSync(Orders);
  const placed = await Promise.all([orders.place(1), orders.place(2)]);
  expect(new Set([...placed.map(({ tx }) => tx), await scope.resolve(Transaction)]).size).toBe(3);
});

test("a singleton's method can be resolved from a scope, to run in that one", async () => {
  const scope = configured().addSingleton(Orders).scope();
  const orders = scope.resolveSync(Orders);
  // oxlint-disable-next-line typescript/unbound-method -- it is called with its instance
  expect((await scope.resolveSync(orders.place).call(orders, 1)).tx).toBe(scope.resolveSync(Transaction));
});

test('an argument that the caller passes wins', async () => {
  const mine = new Transaction();
  expect(
    (await new DependencyConfigurator().addSingleton(Orders).resolveSync(Orders).place(1, mine)).tx,
  ).toBe(mine);
});

test('inherited methods are injected, and an overriding one stays in force', async () => {
  class Inheriting extends Orders {}
  class Overriding extends Orders {
    override async place() {
      return { label: 'overridden', tx: new Transaction() };
    }
  }
  const scope = configured().addScoped(Inheriting).addScoped(Overriding).scope();
  expect((await scope.resolveSync(Inheriting).place(1)).tx).toBeInstanceOf(Transaction);
  expect((await scope.resolveSync(Overriding).placeFirst()).label).toBe('overridden');
});

test('a method that the constructor bound stays bound', async () => {
  class Bound extends Orders {
    constructor() {
      super();
      this.place = this.place.bind(this);
    }
  }
  // oxlint-disable-next-line typescript/unbound-method -- the constructor has bound it
  const { place } = configured().addScoped(Bound).scope().resolveSync(Bound);
  expect((await place(1)).label).toBe('order 1');
});

test('what a factory returns is injected too, and a registered value is not', async () => {
  const di = configured().addSingleton(Orders, { useFactory: async () => new Orders() });
  expect((await (await di.resolve(Orders)).place(1)).tx).toBeInstanceOf(Transaction);
  await expect(configured().addInstance(new Orders()).resolveSync(Orders).place(1)).rejects.toThrow(
    'outside an injected call',
  );
});

test("a marker may use its class's type arguments", async () => {
  class Loader {
    async load(loaded = Dependency<unknown>(instanceOf(typeArg(0)))) {
      return loaded;
    }
  }
  const loader = configured().addScoped(Loader).scope().resolveSync(generic(Loader, Transaction));
  expect(await loader.load()).toBeInstanceOf(Transaction);
});

test('the class is left alone, and the instance looks the same', async () => {
  const before = Object.getOwnPropertyDescriptors(Orders.prototype);
  const orders = configured().addSingleton(Orders).resolveSync(Orders);
  expect(Object.getOwnPropertyDescriptors(Orders.prototype)).toEqual(before);
  expect([orders.constructor, JSON.stringify(orders), orders.place.length]).toEqual([Orders, '{}', 1]);
  await expect(new Orders().place(1)).rejects.toThrow('outside an injected call');
});

test('an instance with no markers is not touched, and its getters are not read', () => {
  class Plain {
    async load(_limit = 10, _options = {}, _since = new Date(), _now = Date.now()) {}
    get danger(): never {
      throw new Error('read');
    }
  }
  expect(Reflect.ownKeys(configured().addTransient(Plain).resolveSync(Plain))).toEqual([]);
});

test('an instance that freezes itself has its methods injected, or is told why not', async () => {
  class Frozen extends Orders {
    constructor() {
      super();
      Object.freeze(this);
    }
  }
  const di = configured().addScoped(Frozen);
  const outcome = await di
    .run((orders = Dependency(Frozen)) => orders.place(1))
    .catch((error: Error) => error.message);
  expect(outcome).toEqual(expect.toSatisfy((it) => it.label === 'order 1' || /frozen|freeze/.test(it)));
});

test('a method is refused once its scope has closed', async () => {
  const orders = await configured()
    .addScoped(Orders)
    .run((built = Dependency(Orders)) => built);
  expect((await errorOf(orders.place(1))).code).toBe('SCOPE_CLOSED');
});

test("a singleton's method that misses its caller's scope value is told of the ambient scope", async () => {
  class Audit {
    async record(tenant = Dependency<string>('Tenant')) {
      return tenant;
    }
  }
  const scope = new DependencyConfigurator().addScopeValue('Tenant').addSingleton(Audit).scope();
  scope.provide('Tenant', 'acme');
  expect((await errorOf(scope.resolveSync(Audit).record())).message).toContain('ambient: true');
});
