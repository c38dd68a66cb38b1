import { Dependency, DependencyConfigurator } from 'scopewire';
import { expect, test, vi } from 'vitest';
import { errorOf, gate, thrownBy } from '../../support/core.js';

class Cart {}

test('with no level a scope takes the next, skipping session, and nesting goes on past the last', () => {
  let scope = new DependencyConfigurator().addScoped(Cart).root;
  const levels = Array.from({ length: 5 }, () => (scope = scope.scope()).level);
  expect(levels).toEqual(['request', 'action', 'step', undefined, undefined]);
  expect(scope.resolveSync(Cart)).not.toBe(scope.parent!.resolveSync(Cart));
  expect(new DependencyConfigurator().scope({ level: 'session' }).scope().level).toBe('request');
});

test('an application may have its own list', () => {
  const di = new DependencyConfigurator({ levels: ['tenant', 'job'] }).addScoped(Cart, { level: 'tenant' });
  const job = di.scope().scope();
  expect([job.parent!.level, job.level]).toEqual(['tenant', 'job']);
  expect(job.resolveSync(Cart)).toBe(job.parent!.resolveSync(Cart));
});

test('a provider with a level is shared under the nearest scope of that level, which cleans it up', async () => {
  const dispose = vi.fn();
  const di = new DependencyConfigurator().addScoped(Cart, { level: 'session', dispose });
  const session = di.scope({ level: 'session' });
  const cartOf = (cart = Dependency(Cart)) => cart;
  const cart = await session.run(cartOf);
  expect(session.scope().scope().resolveSync(Cart)).toBe(cart);
  expect(await di.scope({ level: 'session' }).run(cartOf)).not.toBe(cart);
  expect(dispose).not.toHaveBeenCalled();
  await session.close();
  expect(dispose).toHaveBeenCalledOnce();
});

test('a level may be opened again inside itself, and the inner scope is then the nearest', () => {
  const outer = new DependencyConfigurator().addScoped(Cart, { level: 'request' }).scope();
  expect(outer.scope({ level: 'request' }).resolveSync(Cart)).not.toBe(outer.resolveSync(Cart));
});

test.each(['addScoped', 'addTransient'] as const)(
  'what it needs from %s belongs to its scope, not to the one that asked',
  async (add) => {
    const dispose = vi.fn();
    const di = new DependencyConfigurator()[add]('part', { useFactory: async () => ({}), dispose });
    const request = di
      .addScoped(Cart, { level: 'request', inject: ['part'], useFactory: () => new Cart() })
      .scope();
    await request.run((cart = Dependency(Cart)) => cart);
    expect(dispose).not.toHaveBeenCalled();
    await request.close();
    expect(dispose).toHaveBeenCalledOnce();
  },
);

test('its construction outlives the child that started it', async () => {
  const built = gate<Cart>();
  const request = new DependencyConfigurator()
    .addScoped(Cart, { level: 'request', useFactory: () => built.passed })
    .scope();
  const [first, second] = [request.scope(), request.scope()];
  const carts = Promise.all([first.resolve(Cart), second.resolve(Cart)]);
  const closing = first.close();
  built.open(new Cart());
  await closing;
  expect((await carts)[1]).toBe(request.resolveSync(Cart));
});

test('with no scope of its level, the error says how to open one', async () => {
  const error = await errorOf(
    new DependencyConfigurator().addScoped(Cart, { level: 'session' }).scope().resolve(Cart),
  );
  expect(error.code).toBe('SCOPE_REQUIRED');
  expect(error.message).toContain("scope({ level: 'session' })");
});

test('an unknown level lists the known, and a level cannot open inside a shorter-lived one', () => {
  const di = new DependencyConfigurator();
  expect(thrownBy(() => di.scope({ level: 'reqest' })).message).toContain('session, request, action, step');
  expect(thrownBy(() => di.addScoped(Cart, { level: 'reqest' }).scope().resolveSync(Cart)).message).toContain(
    'session, request',
  );
  expect(thrownBy(() => di.scope().scope({ level: 'session' })).message).toContain('outlive');
});
