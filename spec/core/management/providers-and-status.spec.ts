import { DependencyConfigurator } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, gate, thrownBy } from '../../support/core.js';

class Pool {}
class Invoices {}

describe('providers', () => {
  const billing = new DependencyConfigurator({ name: 'billing' })
    .addScoped(Invoices, { level: 'request' })
    .addSingleton('rate', { useValue: 1 });
  const di = new DependencyConfigurator({ name: 'app' })
    .addSingleton(Pool)
    .addAlias('db', Pool)
    .include(billing);
  di.addSingleton('rate', { useValue: 'hunter2' });
  const namesOf = (filter?: Parameters<typeof di.providers>[0]) =>
    di
      .providers(filter)
      .map(({ name }) => name)
      .toSorted();

  test('lists the registrations in effect, and no value', () => {
    expect(namesOf()).toEqual(['Invoices', 'Pool', 'db', 'rate']);
    expect(di.providers()).toContainEqual({
      key: Invoices,
      name: 'Invoices',
      kind: 'class',
      lifetime: 'scoped',
      level: 'request',
      module: 'billing',
      multi: false,
    });
    expect(JSON.stringify(di.providers())).not.toContain('hunter2');
  });

  test('filters by lifetime, by module, and by both', () => {
    expect(namesOf({ lifetime: 'singleton' })).toEqual(['Pool', 'rate']);
    expect(namesOf({ module: 'billing' })).toEqual(['Invoices']);
    expect(namesOf({ module: 'billing', lifetime: 'singleton' })).toEqual([]);
  });
});

describe('status', () => {
  test('goes from idle through starting, failed and ready to closed, also under an alias', async () => {
    const cause = new Error('refused');
    const useFactory = vi.fn(async () => new Pool()).mockRejectedValueOnce(cause);
    const di = new DependencyConfigurator().addSingleton(Pool, { useFactory }).addAlias('db', Pool);
    expect(di.status(Pool)).toEqual({ state: 'idle' });
    const first = errorOf(di.resolve(Pool));
    expect(di.status(Pool)).toEqual({ state: 'starting' });
    await first;
    expect(di.status(Pool)).toMatchObject({ state: 'failed', error: { cause } });
    await di.resolve(Pool);
    expect([di.status(Pool), di.status('db')]).toEqual([{ state: 'ready' }, { state: 'ready' }]);
    await di.close();
    expect(di.status(Pool)).toEqual({ state: 'closed' });
  });

  test('is starting while the class is being imported, and failed if that fails', async () => {
    const loaded = gate<typeof Pool>();
    const di = new DependencyConfigurator().addSingleton(Pool, { useImport: () => loaded.passed });
    const resolving = errorOf(di.resolve(Pool));
    expect(di.status(Pool).state).toBe('starting');
    loaded.fail(new Error('no such module'));
    await resolving;
    expect(di.status(Pool).state).toBe('failed');
  });

  test('is an error for a key with no provider', () => {
    expect(thrownBy(() => new DependencyConfigurator().status(Pool)).code).toBe('MISSING_PROVIDER');
  });
});
