import {
  all,
  DependencyConfigurator,
  generic,
  injected,
  instanceOf,
  type Key,
  lazy,
  named,
  optional,
  Scope,
  token,
  typeArg,
} from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, thrownBy } from '../../support/core.js';

/* oxlint-disable typescript/no-explicit-any -- these are the mistakes of callers that no compiler checks */
class Pool {}
const missing: any = undefined;
const untyped = (): any => new DependencyConfigurator();

describe('an undefined key', () => {
  test.each<[string, () => Key]>([
    ['as it is', () => missing],
    ['inside optional', () => optional(missing)],
    ['inside lazy', () => lazy(missing)],
    ['inside all', () => all(missing)],
    ['inside named', () => named(missing, 'a')],
    ['as a type argument', () => generic(Pool, missing)],
  ])('%s names its consumer and position, and suggests an import cycle', async (_, key) => {
    const di = new DependencyConfigurator()
      .addSingleton(Pool)
      .addSingleton('Users', { inject: [Pool, key()], useFactory: () => 1 });
    for (const work of [di.resolve('Users'), di.validate()].map(errorOf)) {
      expect((await work).message).toMatch(/Dependency 2 .*of Users[^]*import cycle/);
    }
  });

  test.each<[string, (di: any) => unknown]>([
    ['resolveSync', (di) => di.resolveSync(missing)],
    ['addScoped', (di) => di.addScoped(missing)],
    ['useClass', (di) => di.addScoped(Pool, { useClass: missing })],
    ['useFactory', (di) => di.addScoped(Pool, { useFactory: missing })],
    ['useMethod', (di) => di.addScoped(Pool, { useMethod: [missing, 'create'] })],
    [
      'a case of useSelector',
      (di) =>
        di
          .addSingleton('mode', { useValue: 'a' })
          .addSingleton(Pool, { useSelector: { on: 'mode', cases: { a: missing } } })
          .resolveSync(Pool),
    ],
    ['addAlias', (di) => di.addAlias(Pool, missing)],
    ['addScopeValue', (di) => di.addScopeValue(missing)],
    ['include', (di) => di.include(missing)],
    ['configure', (di) => di.configure(missing, () => {})],
    ['override', (di) => di.override(missing, { useValue: 1 })],
    ['status', (di) => di.status(missing)],
    ['dependsOn', (di) => di.addSingleton(Pool).dependsOn(Pool, missing)],
    ['provide', (di) => di.scope().provide(missing, 1)],
    [
      'injectProperties',
      (di) =>
        di
          .addSingleton('a', {
            useClass: class {
              static injectProperties = { pool: missing };
            },
          })
          .resolveSync('a'),
    ],
  ])('given to %s suggests an import cycle', (_, mistake) => {
    expect(thrownBy(() => mistake(untyped())).message).toContain('import cycle');
  });
});

test.each<[string, (di: any) => unknown, RegExp]>([
  ['a mistyped option', (di) => di.addScoped(Pool, { useFactroy() {} }), /Did you mean useFactory/],
  [
    'two sources',
    (di) => di.addSingleton(Pool, { useClass: Pool, useValue: 1 }),
    /both useClass and useValue/,
  ],
  ['a class in place of the options', (di) => di.addScoped('pool', Pool), /useClass/],
  ['a list in place of the options', (di) => di.addScoped(Pool, [Pool]), /inject/],
  ['a token with no source', (di) => di.addScoped(token('Clock')), /Clock is not a class[^]*useFactory/],
  ['a class as a factory', (di) => di.addScoped(Pool, { useFactory: Pool }), /useClass/],
  ['an arrow function as a class', (di) => di.addScoped(Pool, { useClass: () => new Pool() }), /useFactory/],
  ['a generator as a factory', (di) => di.addScoped(Pool, { async *useFactory() {} }), /useGenerator/],
  [
    'a factory as a generator',
    (di) => di.addSingleton(Pool, { useGenerator: () => 1 }).resolveSync(Pool),
    /generator/,
  ],
  [
    'a generator with dispose',
    (di) => di.addScoped(Pool, { *useGenerator() {}, dispose() {} }),
    /after the yield/,
  ],
  ['a key in place of a list', (di) => di.addScoped(Pool, { inject: Pool }), /array/],
  ['a number in a list', (di) => di.addSingleton(Pool, { inject: [5432] }).resolveSync(Pool), /value\(x\)/],
  ['an instance in place of a key', (di) => di.resolveSync(new Pool()), /not a key/],
  [
    'a static inject that is no list',
    (di) =>
      di
        .addSingleton('a', {
          useClass: class {
            static inject = { Pool };
          },
        })
        .resolveSync('a'),
    /inject/,
  ],
  ['dispose: true', (di) => di.addScoped(Pool, { dispose: true }), /function or false/],
  ['a level on a singleton', (di) => di.addSingleton(Pool, { level: 'request' }), /addScoped/],
  ['override with ifAbsent', (di) => di.addScoped(Pool, { override: true, ifAbsent: true }), /only one/],
  ['a key that is only for asking', (di) => di.addScoped(optional(Pool)), /only for asking/],
  [
    'a factory class with no create',
    (di) => di.addSingleton('a', { useFactoryClass: Pool }).resolveSync('a'),
    /create\(\)/,
  ],
  ['the decorator without a lifetime', (di) => di.register(Pool), /lifetime/],
  ['a level in place of the options of scope', (di) => di.scope('session'), /level/],
  ['a mistyped option of scope', (di) => di.scope({ levle: 'session' }), /level/],
  ['an unknown lifetime as a filter', (di) => di.providers({ lifetime: 'request' }), /scoped/],
  [
    'a mistyped option of the configurator',
    () => new DependencyConfigurator({ ambiant: true } as any),
    /Did you mean ambient/,
  ],
  ['a level named twice', () => new DependencyConfigurator({ levels: ['job', 'job'] }), /different names/],
  ['a token with no name', () => token(missing), /name/],
  ['a schema that is none', () => token('Port', { schema: Number as any }), /Standard Schema/],
  ['named with no name', () => named(Pool, missing), /string/],
  ['generic with no argument', () => (generic as any)(Pool), /type argument/],
  ['a negative typeArg', () => typeArg(-1), /whole number/],
  ['instanceOf a class', () => instanceOf(Pool as any), /typeArg/],
  ['injected with its arguments swapped', () => injected((() => {}) as any, [Pool] as any), /injected/],
  ['a Scope made by hand', () => new (Scope as any)(), /di\.scope\(\)/],
])('%s is refused, with the fix', (_, mistake, fix) => {
  const error = thrownBy(() => mistake(untyped()));
  expect(error.code).toBe('INVALID_PROVIDER');
  expect(error.message).toMatch(fix);
});

test('a refused registration leaves nothing behind', () => {
  const di = untyped();
  thrownBy(() => di.addScoped(Pool, { dispose: true }));
  expect(di.addSingleton(Pool).providers()).toHaveLength(1);
});

test('an error passed to close bare, not as { error }, is not taken for success', async () => {
  const rolledBack = vi.fn();
  const scope = untyped()
    .addScoped('tx', {
      *useGenerator() {
        try {
          yield 1;
        } catch {
          rolledBack();
        }
      },
    })
    .scope();
  scope.resolveSync('tx');
  const refused = await scope.close(new Error('the work failed')).then(
    () => false,
    () => true,
  );
  expect(refused || rolledBack.mock.calls.length === 1).toBe(true);
});

test('an instance in place of options is refused, even one with no fields', () => {
  expect(thrownBy(() => untyped().addSingleton(Pool, new Pool())).message).toContain('useValue');
});

test('a class given to run is refused, with the fix', async () => {
  const error = await errorOf(new DependencyConfigurator().run(class Job {} as never));
  expect(error.message).toContain('run() takes a function');
});
