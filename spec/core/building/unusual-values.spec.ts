import { Dependency, DependencyConfigurator, lazy, token, value } from 'scopewire';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { errorOf } from '../../support/core.js';

/* oxlint-disable unicorn/no-thenable -- thenables are the subject */
const Thing = token<unknown>('Thing');
class Box {
  static inject = [Thing] as const;
  constructor(readonly thing: unknown) {}
}

describe.each([undefined, null, false, 0, -0, '', Number.NaN, 0n])('the falsy value %s', (falsy) => {
  test.each(['addSingleton', 'addScoped'] as const)(
    'is cached by %s, from a sync or an async factory',
    async (add) => {
      for (const useFactory of [vi.fn(() => falsy), vi.fn(async () => falsy)]) {
        const scope = new DependencyConfigurator()[add](Thing, { useFactory }).addTransient(Box).scope();
        expect((await scope.resolve(Box)).thing).toBe(falsy);
        expect(scope.resolveSync(Box).thing).toBe(falsy);
        expect(useFactory).toHaveBeenCalledOnce();
      }
    },
  );

  test('may be registered or provided', () => {
    expect(new DependencyConfigurator().addSingleton(Thing, { useValue: falsy }).resolveSync(Thing)).toBe(
      falsy,
    );
    expect(
      new DependencyConfigurator().addScopeValue(Thing).scope().provide(Thing, falsy).resolveSync(Thing),
    ).toBe(falsy);
  });
});

describe('an object with a then member', () => {
  const query = { then: vi.fn((resolve: (rows: unknown) => void) => resolve('rows')) };
  afterEach(() => void query.then.mockClear());
  const slow = () =>
    new DependencyConfigurator().addTransient(Box).addSingleton('slow', { useFactory: async () => 1 });

  test.each<[string, (di: DependencyConfigurator) => unknown]>([
    ['a value', (di) => di.addSingleton(Thing, { useValue: query })],
    ['the result of a factory', (di) => di.addScoped(Thing, { useFactory: () => query })],
    [
      'the result of a factory that had to wait',
      (di) => di.addScoped(Thing, { inject: ['slow'], useFactory: () => query }),
    ],
    [
      'the result of a factory whose marker had to wait',
      (di) => di.addScoped(Thing, { useFactory: (_ = Dependency('slow')) => query }),
    ],
    [
      'an instance with an async init',
      (di) => di.addScoped(Thing, { useFactory: () => query, init: async () => {} }),
    ],
    [
      'an instance that a sync init returns',
      (di) => di.addScoped(Thing, { useFactory: () => query, init: (same) => same }),
    ],
    [
      'the case of a selector',
      (di) => di.addScoped(Thing, { useSelector: { on: 'slow', cases: { 1: { useFactory: () => query } } } }),
    ],
    [
      'what a generator yields',
      (di) =>
        di.addScoped(Thing, {
          inject: ['slow'],
          *useGenerator() {
            yield query;
          },
        }),
    ],
  ])('is injected untouched as %s', async (_, register) => {
    const di = slow();
    register(di);
    expect((await di.scope().resolve(Box)).thing).toBe(query);
    expect(await di.run((thing = Dependency(Thing)) => thing === query)).toBe(true);
    expect(query.then).not.toHaveBeenCalled();
  });

  test('makes resolve and a lazy get reject, pointing to resolveSync', async () => {
    const di = slow().addSingleton(Thing, { inject: ['slow'], useFactory: () => query });
    expect((await errorOf(di.resolve(Thing))).message).toContain('resolveSync');
    expect((await errorOf(di.resolve(Thing))).message).toContain('resolveSync');
    expect((await errorOf(di.resolveSync(lazy(Thing)).get())).message).toContain('getSync');
    expect(di.resolveSync(Thing)).toBe(query);
    expect(query.then).not.toHaveBeenCalled();
  });

  test('does not hold up start', async () => {
    const di = slow().addSingleton(Thing, { inject: ['slow'], useFactory: () => ({ then() {} }) });
    await di.start();
    expect(di.status(Thing).state).toBe('ready');
  });

  test('may be a native promise, when it is a value', async () => {
    const promise = new Promise(() => {});
    expect((await slow().addSingleton(Thing, { useValue: promise }).resolve(Box)).thing).toBe(promise);
  });
});

describe('an object that throws on an unknown property, as strict configuration does', () => {
  const strict = new Proxy(
    {},
    {
      get(_, name) {
        throw new ReferenceError(`${String(name)} is not a setting`);
      },
    },
  );

  test.each([
    { useValue: strict },
    { useFactory: () => strict },
    { useFactory: () => strict, dispose: false as const },
  ])('is injected (%#)', async (options) => {
    const di = new DependencyConfigurator().addTransient(Box).addSingleton(Thing, options);
    expect((await di.resolve(Box)).thing === strict).toBe(true);
    await di.close();
  });
});

test('an object with no prototype is an instance like any other', async () => {
  const di = new DependencyConfigurator().addScoped(Thing, { useFactory: () => Object.create(null) });
  expect(await di.run((thing = Dependency(Thing)) => Object.getPrototypeOf(thing))).toBeNull();
});

test('a name that looks like code stays text', () => {
  const name = '\'"`${globalThis.ran = true}*/\n);globalThis.ran = true;//';
  const Named = Object.defineProperty(class {}, 'name', { value: name });
  const di = new DependencyConfigurator().addScoped(Named);
  di.addScoped(name, { inject: [Named, value(name)], useFactory: (_, text) => text });
  for (let request = 0; request < 40; request++) expect(di.scope().resolveSync(name)).toBe(name);
  expect(globalThis).not.toHaveProperty('ran');
});
