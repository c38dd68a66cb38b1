import { DependencyConfigurator, optional, type Warning } from 'scopewire';
import { expect, test } from 'vitest';
import { errorOf } from '../../support/core.js';

test.each([Map, WeakSet, AbortController, URLSearchParams])(
  'autoRegister builds %o, with one warning',
  async (type) => {
    const warnings: Warning[] = [];
    const di = new DependencyConfigurator({
      autoRegister: true,
      onWarning: (warning) => warnings.push(warning),
    });
    for (const scope of [di.scope(), di.scope()])
      expect(await scope.resolve<unknown>(type)).toBeInstanceOf(type);
    expect(warnings).toMatchObject([{ code: 'AUTO_REGISTERED', path: [type.name] }]);
  },
);

test('strict refuses a built-in, also in validate, unless it is registered', async () => {
  const di = new DependencyConfigurator({ autoRegister: true, strict: true });
  di.addSingleton('cache', { inject: [Map], useFactory: (map) => map });
  expect((await errorOf(di.resolve('cache'))).code).toBe('AUTO_REGISTERED');
  expect((await errorOf(di.validate())).errors).toMatchObject([{ code: 'AUTO_REGISTERED' }]);
  expect(await di.addTransient(Map).resolve('cache')).toBeInstanceOf(Map);
});

test("a class of one's own is no hazard, whatever it is called or extends, and is built even if optional", () => {
  class Request extends Map {}
  const di = new DependencyConfigurator({ autoRegister: true, strict: true });
  expect(di.resolveSync(optional(Request))).toBeInstanceOf(Request);
});

test('DependencyConfigurator is the container itself, which a scope does not close', async () => {
  const di = new DependencyConfigurator({ autoRegister: true, strict: true });
  const fork = di.fork();
  const scope = di.scope();
  expect(await scope.resolve(DependencyConfigurator)).toBe(di);
  await scope.close();
  await di.validate();
  expect(di.resolveSync(DependencyConfigurator)).toBe(di);
  expect(fork.resolveSync(DependencyConfigurator)).toBe(fork);
  await di.close();
});
