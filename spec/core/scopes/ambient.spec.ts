import { AsyncLocalStorage } from 'node:async_hooks';
import { Dependency, DependencyConfigurator, lazy, type Lazy } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, gate, turn } from '../../support/core.js';

class Transaction {}
class Orders {
  async transaction(tx = Dependency(Transaction)) {
    return tx;
  }
}
const configured = () =>
  new DependencyConfigurator({ ambient: true })
    .addScoped(Transaction, { useFactory: async () => new Transaction() })
    .addSingleton(Orders);

test('it is off by default, and enter and bind then only call', () => {
  const di = new DependencyConfigurator();
  expect(di.ambient).toBe(false);
  expect(di.scope().enter(() => [di.currentScope])).toEqual([undefined]);
  expect(di.scope().bind((n: number) => [n, di.currentScope])(1)).toEqual([1, undefined]);
});

test('enter holds across awaits, nests, and ends with the call', async () => {
  const di = configured();
  const [outer, inner] = [di.scope(), di.scope()];
  const entered = outer.enter(async () => {
    await inner.enter(() => turn().then(() => expect(di.currentScope).toBe(inner)));
    return di.currentScope;
  });
  expect(di.currentScope).toBeUndefined();
  expect(await entered).toBe(outer);
});

test('bind keeps the scope, this and the arguments for a callback', () => {
  const di = configured();
  const scope = di.scope();
  const bound = scope.bind(function (this: string, n: number) {
    return [this, n, di.currentScope === scope];
  });
  expect(di.scope().enter(() => bound.call('self', 1))).toEqual(['self', 1, true]);
});

test('each configurator has its own', () => {
  const [one, other] = [configured(), configured()];
  expect(one.scope().enter(() => [other.currentScope, one.fork().currentScope])).toEqual([
    undefined,
    undefined,
  ]);
});

test("a singleton's method and a function of the root use it, and interleaved requests never mix", async () => {
  const di = configured();
  const ofRoot = await di.resolve((tx = Dependency(Transaction)) => tx);
  const request = async (delay: number, orders = Dependency(Orders)) => {
    for (let waited = 0; waited < delay; waited++) await turn();
    return [await orders.transaction(), await ofRoot(), await di.currentScope!.resolve(Transaction)];
  };
  const seen = await Promise.all(Array.from({ length: 40 }, (_, index) => di.run(request, index % 4)));
  expect(seen.every((ofOne) => new Set(ofOne).size === 1)).toBe(true);
  expect(new Set(seen.flat()).size).toBe(40);
});

test('a function of a scope uses that scope, and makes it the ambient one', async () => {
  const di = configured();
  const own = di.scope();
  const call = await own.resolve((tx = Dependency(Transaction)) => [
    tx === own.resolveSync(Transaction),
    di.currentScope === own,
  ]);
  expect(await di.scope().enter(call)).toEqual([true, true]);
});

test('a call that opens a scope of its own makes it the ambient one, and its body runs once', async () => {
  const di = configured();
  const body = vi.fn();
  await di.resolveSync(async (orders = Dependency(Orders), tx = Dependency(Transaction)) =>
    body(tx === (await orders.transaction())),
  )();
  expect(body.mock.calls).toEqual([[true]]);
});

test('a closed ambient scope is an error, never a fall-back to the root', async () => {
  const di = configured();
  const scope = di.scope();
  const ofRoot = di.resolveSync((tx = Dependency(Transaction)) => tx);
  await scope.close();
  expect((await errorOf(scope.enter(() => di.resolveSync(Orders).transaction()))).code).toBe('SCOPE_CLOSED');
  expect((await errorOf(scope.enter(ofRoot))).code).toBe('SCOPE_CLOSED');
});

describe('what is built for a singleton runs outside it', () => {
  test('in its factory, after an await, and in its transients', async () => {
    const di = configured();
    const seen: unknown[] = [];
    const look = () => seen.push(di.currentScope);
    di.addTransient('part', { useFactory: async () => look() });
    di.addSingleton('whole', { inject: ['part'], useFactory: () => (look(), turn().then(look)), init: look });
    await di.run((_ = Dependency('whole')) => {});
    expect(seen).toEqual([undefined, undefined, undefined, undefined]);
  });

  test('through its lazy handle, used during a request', async () => {
    const di = configured();
    di.addTransient('part', { useFactory: () => di.currentScope?.level });
    di.addSingleton('whole', { inject: [lazy('part')], useFactory: (part) => part });
    expect(await di.run((handle = Dependency<Lazy<unknown>>('whole')) => handle.get())).toBeUndefined();
  });
});

test('a longer-lived provider is built with its own scope as the ambient one', async () => {
  const di = configured();
  di.addScoped('cart', { level: 'session', useFactory: () => turn().then(() => di.currentScope?.level) });
  expect(await di.scope({ level: 'session' }).run((level = Dependency('cart')) => level)).toBe('session');
});

test("a factory never gets another scope's transaction from the ambient scope of its caller", async () => {
  const di = configured().addScoped('captured', {
    inject: [Orders],
    useFactory: (orders) => orders.transaction(),
  });
  const [request, job] = [di.scope(), di.scope()];
  expect(await request.enter(() => job.resolve('captured'))).toBe(await job.resolve(Transaction));
});

test("a commit hook runs in the scope that commits, so a singleton's method joins its transaction", async () => {
  const di = configured();
  const seen: Transaction[] = [];
  di.addScoped('outbox', {
    inject: [Orders],
    useFactory: (orders) => orders,
    commit: async (orders) => seen.push(await orders.transaction()),
  });
  const own = await di.run((_ = Dependency('outbox'), tx = Dependency(Transaction)) => tx);
  expect(seen[0]).toBe(own);
});

test.each([true, false])(
  "requests that wait for one singleton each keep the application's own async context (ambient: %s)",
  async (ambient) => {
    const requestId = new AsyncLocalStorage<number>();
    const di = new DependencyConfigurator({ ambient }).addSingleton('pool', { useFactory: turn });
    di.addScoped('id', { inject: ['pool'], useFactory: () => requestId.getStore() });
    const ids = [1, 2, 3].map((id) =>
      requestId.run(id, () => di.run((seen = Dependency('id')) => [seen, requestId.getStore()])),
    );
    expect(await Promise.all(ids)).toEqual([
      [1, 1],
      [2, 2],
      [3, 3],
    ]);
  },
);

test("a scope's cleanup does not run in the scope of whoever closes it", async () => {
  const di = configured();
  const seen: unknown[] = [];
  di.addScoped('buffer', { useFactory: () => 1, dispose: () => seen.push(di.currentScope) });
  const [request, job] = [di.scope(), di.scope()];
  job.resolveSync('buffer');
  await request.enter(() => job.close());
  expect(seen.map((scope) => scope === request)).toEqual([false]);
});

test('a timer that a singleton starts does not keep the request that built it', async () => {
  const di = configured();
  const ticked = gate<Transaction>();
  di.addSingleton('poller', {
    inject: [Orders],
    useFactory: (orders) => setImmediate(() => void orders.transaction().then(ticked.open, ticked.fail)),
  });
  const own = await di.run((_ = Dependency('poller'), tx = Dependency(Transaction)) => tx);
  expect(await ticked.passed).not.toBe(own);
});
