import { all, DependencyConfigurator, token } from 'scopewire';
import { expect, test, vi } from 'vitest';
import { thrownBy } from '../../support/core.js';

const Port = token<number>('Port');
const configured = () => new DependencyConfigurator().addSingleton(Port, { useValue: 1 });

test('a second registration of any kind is an error that gives the choices, and the first stays', () => {
  const di = configured();
  const error = thrownBy(() => di.addScoped(Port, { useFactory: () => 2 }));
  expect(error).toMatchObject({ code: 'DUPLICATE_PROVIDER', path: ['Port'] });
  expect(error.message).toMatch(/override.*ifAbsent/);
  expect(thrownBy(() => di.addAlias(Port, 'other')).code).toBe('DUPLICATE_PROVIDER');
  expect(thrownBy(() => di.addScopeValue(Port)).code).toBe('DUPLICATE_PROVIDER');
  expect(di.resolveSync(Port)).toBe(1);
});

test('override replaces an earlier registration, in all() too', () => {
  expect(configured().addSingleton(Port, { useValue: 2, override: true }).resolveSync(all(Port))).toEqual([
    2,
  ]);
});

test('ifAbsent keeps an earlier registration', () => {
  expect(configured().addSingleton(Port, { useValue: 2, ifAbsent: true }).resolveSync(Port)).toBe(1);
});

test.each([{ override: true }, { ifAbsent: true }])('%o registers a key that had none', (option) => {
  expect(new DependencyConfigurator().addSingleton(Port, { useValue: 2, ...option }).resolveSync(Port)).toBe(
    2,
  );
});

test('an override after a resolve reaches new consumers, and the old instance is still cleaned up', async () => {
  const dispose = vi.fn();
  const di = new DependencyConfigurator().addSingleton(Port, { useFactory: () => 1, dispose });
  di.addTransient('url', { inject: [Port], useFactory: (port) => `:${port}` });
  expect(di.resolveSync('url')).toBe(':1');
  di.addSingleton(Port, { useValue: 2, override: true });
  expect(di.resolveSync('url')).toBe(':2');
  await di.close();
  expect(dispose).toHaveBeenCalledExactlyOnceWith(1);
});
