import { Dependency, DependencyConfigurator, optional, token } from 'scopewire';
import { expect, test, vi } from 'vitest';
import { errorOf, thrownBy } from '../../support/core.js';

const Tenant = token<string>('Tenant');
const configured = () => new DependencyConfigurator().addScopeValue(Tenant);

test('each scope has its own, and child scopes see it unless they are given another', () => {
  const di = configured();
  const [acme, globex] = [di.scope().provide(Tenant, 'acme'), di.scope().provide(Tenant, 'globex')];
  const scopes = [acme.scope().provide(Tenant, 'inner'), acme.scope().scope(), acme, globex];
  expect(scopes.map((scope) => scope.resolveSync(Tenant))).toEqual(['inner', 'acme', 'acme', 'globex']);
});

test('one that was not provided says so, is undefined when optional, and can still be provided', async () => {
  const scope = configured()
    .addScoped('name', { inject: [Tenant], useFactory: (tenant) => tenant })
    .scope();
  const error = await errorOf(scope.resolve('name'));
  expect(error).toMatchObject({ code: 'MISSING_PROVIDER', path: ['name', 'Tenant'] });
  expect(error.message).toContain('scope.provide(Tenant');
  expect(scope.resolveSync(optional(Tenant))).toBeUndefined();
  expect(scope.provide(Tenant, 'acme').resolveSync('name')).toBe('acme');
});

test('optional sees through an alias to a value that was not provided', () => {
  expect(configured().addAlias('alias', Tenant).scope().resolveSync(optional('alias'))).toBeUndefined();
});

test("a longer-lived provider never sees a child's value", async () => {
  const di = configured().addScoped('cart', {
    level: 'session',
    inject: [Tenant],
    useFactory: (tenant) => tenant,
  });
  const request = di.scope({ level: 'session' }).scope().provide(Tenant, 'of one request');
  expect((await errorOf(request.resolve('cart'))).code).toBe('MISSING_PROVIDER');
});

test('it survives later registrations', () => {
  const di = configured();
  const scope = di.scope().provide(Tenant, 'acme');
  di.addSingleton('later', { useValue: 1 }).addScopeValue(Tenant, { ifAbsent: true });
  expect(scope.resolveSync(Tenant)).toBe('acme');
});

test('it is not disposed, even when a factory passes it on', async () => {
  const socket = { dispose: vi.fn() };
  const di = new DependencyConfigurator()
    .addScopeValue('socket')
    .addScoped('same', { inject: ['socket'], useFactory: (same) => same });
  const scope = di.scope().provide('socket', socket);
  await scope.run((same = Dependency('same')) => same);
  await scope.close();
  expect(socket.dispose).not.toHaveBeenCalled();
});

test('provide refuses an undeclared key, a second value, the root and a closed scope', async () => {
  const di = configured();
  const scope = di.scope().provide(Tenant, 'acme');
  expect(thrownBy(() => scope.provide('other', 1)).message).toContain('addScopeValue');
  expect(thrownBy(() => scope.provide(Tenant, 'globex')).code).toBe('DUPLICATE_PROVIDER');
  expect(thrownBy(() => di.root.provide(Tenant, 'acme')).code).toBe('SCOPE_REQUIRED');
  await scope.close();
  expect(thrownBy(() => scope.provide(Tenant, 'acme')).code).toBe('SCOPE_CLOSED');
});
