import { Dependency, DependencyConfigurator, generic, type Key, type Type, typeArg } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { errorOf } from '../../support/core.js';

class Link {
  constructor(readonly next: unknown = null) {}
}
class Box<T> {
  static inject = [typeArg(0)] as const;
  constructor(readonly type: Type<T>) {}
}
type Add = 'addSingleton' | 'addScoped' | 'addTransient';

/** Registers `link 1`, which needs nothing, up to `link <length>`. */
function chain(length: number, add: Add, link: object, first: object = link) {
  const di = new DependencyConfigurator()[add]('link 1', { ...first, inject: [] as Key[] });
  for (let index = 2; index <= length; index++)
    di[add](`link ${index}`, { ...link, inject: [`link ${index - 1}`] as Key[] });
  return di;
}
const lengthOf = (link: unknown): number => (link instanceof Link ? 1 + lengthOf(link.next) : 0);
const links = {
  classes: { useClass: Link },
  'sync factories': { useFactory: (...next: unknown[]) => new Link(...next) },
  'async factories': { useFactory: async (...next: unknown[]) => new Link(...next) },
  generators: {
    *useGenerator(...next: unknown[]) {
      yield new Link(...next);
    },
  },
};

describe.each(['addSingleton', 'addScoped', 'addTransient'] as const)('with %s', (add) => {
  test.each(Object.entries(links))('a chain of 1,000 %s validates, resolves and closes', async (_, link) => {
    const di = chain(1000, add, link);
    await di.validate();
    for (const scope of [di.scope(), di.scope()])
      expect(lengthOf(await scope.resolve('link 1000'))).toBe(1000);
    await di.close();
  });

  test('a chain of 1,000 classes may wait on its last link, and fail there', async () => {
    const useFactory = vi.fn(async () => new Link()).mockRejectedValueOnce(new Error('no'));
    const scope = chain(1000, add, links.classes, { useFactory }).scope();
    const error = await errorOf(scope.resolve('link 1000'));
    expect(error.path).toHaveLength(1000);
    expect(error.message.length).toBeLessThan(2000);
    expect(lengthOf(await scope.resolve('link 1000'))).toBe(1000);
  });
});

/** Arguments lie on the stack, eight bytes each, and Node's is about 1 MB. */
const withQuarterOfStackUsed = <T>(run: () => T): T =>
  Reflect.apply(run, undefined, Array.from({ length: 32_000 }));

test.each<[Add, object]>([
  ['addSingleton', {}],
  ['addScoped', {}],
  ['addScoped', { level: 'request' }],
  ['addTransient', {}],
])('a chain of 1,000 from %s(%j) leaves room on the stack for its caller', async (add, options) => {
  const useFactory = vi.fn(async () => new Link()).mockRejectedValueOnce(new Error('no'));
  const scope = chain(1000, add, { ...links.classes, ...options }, { useFactory, ...options }).scope();
  const resolve = () => withQuarterOfStackUsed(() => scope.resolve('link 1000'));
  expect((await errorOf(resolve())).cause).toMatchObject({ message: 'no' });
  expect(lengthOf(await resolve())).toBe(1000);
});

test.each([1002, 20_000])('a chain of %i is past the limit, not a stack overflow', async (length) => {
  const di = chain(length, 'addTransient', links.classes);
  expect((await errorOf(di.resolve(`link ${length}`))).code).toBe('LIMIT_EXCEEDED');
  expect((await errorOf(di.validate())).errors).toMatchObject([{ code: 'LIMIT_EXCEEDED' }]);
  expect(lengthOf(await di.resolve('link 1000'))).toBe(1000);
});

test('factories that reach each other with markers nest to 200, and no further', async () => {
  const di = new DependencyConfigurator().addScoped('link 1', { useFactory: () => new Link() });
  for (let index = 2; index <= 1000; index++) {
    di.addScoped(`link ${index}`, { useFactory: (next = Dependency(`link ${index - 1}`)) => new Link(next) });
  }
  expect(lengthOf(await di.scope().resolve('link 200'))).toBe(200);
  expect((await errorOf(di.scope().resolve('link 1000'))).code).toBe('LIMIT_EXCEEDED');
});

test('generics nest to 32, and no further', async () => {
  const nest = (depth: number): Key => (depth === 0 ? Link : generic(Box, nest(depth - 1)));
  const di = new DependencyConfigurator().addSingleton(Box);
  expect(await di.resolve(nest(32))).toBeInstanceOf(Box);
  expect((await errorOf((async () => di.resolve(nest(33)))())).code).toBe('LIMIT_EXCEEDED');
});

test.each<[string, Key[]]>([
  ['in depth', [generic('Grows', generic('Grows', typeArg(0)))]],
  [
    'in two directions',
    [generic('Grows', generic('Left', typeArg(0))), generic('Grows', generic('Right', typeArg(0)))],
  ],
  ['in width', [generic('Grows', generic('Pair', typeArg(0), typeArg(0)))]],
])('a generic that expands for ever %s hits the limit, in resolve and in validate', async (_, inject) => {
  const di = new DependencyConfigurator().addTransient('Grows', { inject, useFactory: () => 1 });
  di.addTransient('top', { inject: [generic('Grows', Link)], useFactory: () => 1 });
  const error = await errorOf(di.resolve('top'));
  expect(error.code).toBe('LIMIT_EXCEEDED');
  expect(error.message.length).toBeLessThan(5000);
  expect((await errorOf(di.validate())).errors[0]!.code).toBe('LIMIT_EXCEEDED');
});
