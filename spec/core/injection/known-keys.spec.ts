// Once a function's markers have named their keys, those are built before the call. None of that may show.
import { Dependency, DependencyConfigurator, generic, injected, named, typeArg, value } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { coldAndHot, gate, turn } from '../../support/core.js';

type Wrap = (
  di: DependencyConfigurator,
  fn: (...args: never[]) => unknown,
  ...args: unknown[]
) => Promise<unknown>;

const ways: [string, Wrap][] = [
  ['run', (di, fn, ...args) => di.run(fn as (...args: unknown[]) => unknown, ...args)],
  ['a scope', (di, fn, ...args) => di.scope().resolveSync(fn)(...(args as never[]))],
  ['the root', (di, fn, ...args) => di.resolveSync(fn)(...(args as never[]))],
];

/** Async providers of `a`, `b` and `c`, which give their names in capitals, and a list of what was built. */
function letters(add: 'addScoped' | 'addTransient' = 'addScoped') {
  const built: string[] = [];
  const di = new DependencyConfigurator({ strict: true });
  for (const key of ['a', 'b', 'c'])
    di[add](key, { useFactory: async () => (built.push(key), key.toUpperCase()) });
  return { di, built };
}

describe.each(ways)('called through %s', (_, call) => {
  test('a function is entered once, when its keys are known', async () => {
    const { di } = letters();
    let entered = 0;
    const fn = async (_entry = entered++, a = Dependency('a'), b = Dependency('b')) => [a, b];
    await coldAndHot(() => call(di, fn));
    entered = 0;
    expect(await call(di, fn)).toEqual(['A', 'B']);
    expect(entered).toBe(1);
  });

  test.each(['addScoped', 'addTransient'] as const)('each is built once, in order (%s)', async (add) => {
    const { di, built } = letters(add);
    const body = vi.fn();
    const fn = async (c = Dependency('c'), a = Dependency('a')) => body(c, a);
    await coldAndHot(async (round) => {
      await call(di, fn);
      expect(built.splice(0)).toEqual(['c', 'a']);
      expect(body.mock.calls.slice(round)).toEqual([['C', 'A']]);
    });
  });

  test('an argument leaves its dependency unbuilt, in any position', async () => {
    const { di, built } = letters();
    const fn = async (a = Dependency('a'), b = Dependency('b'), c = Dependency('c')) => [a, b, c];
    const keys = ['a', 'b', 'c'];
    await coldAndHot(async (round) => {
      const args = keys.map((_key, at) => (round & (1 << at) ? 'mine' : undefined));
      expect(await call(di, fn, ...args)).toEqual(keys.map((key, at) => args[at] ?? key.toUpperCase()));
      expect(built.splice(0)).toEqual(keys.filter((_key, at) => args[at] === undefined));
    });
  });

  test('listed keys and markers keep their places', async () => {
    const { di, built } = letters('addTransient');
    const fn = injected(['a'], async (a, id: number, b = Dependency('b'), c = Dependency('c')) => [
      a,
      id,
      b,
      c,
    ]);
    await coldAndHot(async (round) => {
      const mine = round % 3 === 2 ? 'mine' : undefined;
      expect(await call(di, fn, round, mine)).toEqual(['A', round, mine ?? 'B', 'C']);
      expect(built.splice(0)).toEqual(mine ? ['a', 'c'] : ['a', 'b', 'c']);
    });
  });

  describe('a key that changes after many calls gives the right value, if it is', () => {
    let key = 'a';
    let Key = 'a';
    const holder = { Key: 'a' };
    const current = () => key;
    test.each<[string, (...args: never[]) => unknown]>([
      ['a variable', async (found = Dependency(key), c = Dependency('c')) => [found, c]],
      ['a variable named as a class is', async (found = Dependency(Key), c = Dependency('c')) => [found, c]],
      ['a member', async (found = Dependency(holder.Key), c = Dependency('c')) => [found, c]],
      ['a call', async (found = Dependency(current()), c = Dependency('c')) => [found, c]],
      ['the last', async (c = Dependency('c'), found = Dependency(Key)) => [found, c]],
      ['in a sync function', (found = Dependency(Key), c = Dependency('c')) => [found, c]],
      ['in a pattern', async ({ found = Dependency(Key) } = {}, c = Dependency('c')) => [found, c]],
    ])('%s', async (_kind, fn) => {
      const { di, built } = letters('addTransient');
      await coldAndHot(async (round) => {
        key = Key = holder.Key = round < 36 || round % 2 ? 'a' : 'b';
        built.length = 0;
        expect(await call(di, fn)).toEqual([key.toUpperCase(), 'C']);
        expect(built.filter((each) => each === key)).toHaveLength(1);
      });
    });
  });

  test('a key that an argument chooses is never built ahead', async () => {
    const { di, built } = letters();
    const fn = async (key: string, found = Dependency(key)) => found;
    await coldAndHot(async (round) => {
      const key = round < 38 ? 'a' : 'b';
      expect(await call(di, fn, key)).toBe(key.toUpperCase());
      expect(built.splice(0)).toEqual([key]);
    });
  });

  test('keys that are made in place give the values of this call', async () => {
    const di = new DependencyConfigurator()
      .addScoped('Box', { inject: [typeArg(0)], useFactory: async (type) => type })
      .addScoped(named('db', 'x'), { useFactory: async () => 'x' })
      .addScoped(named('db', 'y'), { useFactory: async () => 'y' });
    let Name = 'x';
    const fn = async (
      box = Dependency(generic('Box', Name)),
      db = Dependency(named('db', Name)),
      fixed = Dependency(value(Name)),
    ) => [box, db, fixed];
    await coldAndHot(async (round) => {
      Name = round < 30 || round % 2 ? 'x' : 'y';
      expect(await call(di, fn)).toEqual([Name, Name, Name]);
    });
  });

  test.each([
    ['at once', () => JSON.parse('{')],
    ['later', () => Promise.reject(new Error('down'))],
  ])('the former key does not fail the call, if it now fails %s', async (_when, fail) => {
    let Key = 'first';
    const di = new DependencyConfigurator()
      .addScoped('first', { useFactory: () => (Key === 'first' ? Promise.resolve(1) : fail()) })
      .addScoped('second', { useFactory: async () => 2 });
    const fn = async (found = Dependency(Key)) => found;
    await coldAndHot(() => call(di, fn));
    Key = 'second';
    expect(await call(di, fn)).toBe(2);
  });

  test.each([
    [
      'at once',
      (cause: Error) => {
        throw cause;
      },
      0,
    ],
    ['later', (cause: Error) => Promise.reject(cause), 1],
  ])('a guard that fails %s stops the call, and runs once', async (_when, refuse, opened) => {
    const cause = new Error('401');
    let isSignedIn = true;
    const [guard, open, body] = [vi.fn(() => isSignedIn || refuse(cause)), vi.fn(async () => 1), vi.fn()];
    const di = new DependencyConfigurator()
      .addScoped('user', { useFactory: guard })
      .addScoped('tx', { useFactory: open });
    const fn = async (_user = Dependency('user'), _tx = Dependency('tx')) => body();
    await coldAndHot(async (round) => {
      vi.clearAllMocks();
      isSignedIn = round % 4 < 3;
      expect(await call(di, fn).catch((error) => error.cause)).toBe(isSignedIn ? undefined : cause);
      expect([guard, open, body].map(({ mock }) => mock.calls.length)).toEqual(
        isSignedIn ? [1, 1, 1] : [1, opened, 0],
      );
    });
  });

  test('each container, and an override, gives its own value', async () => {
    const { di } = letters();
    const other = new DependencyConfigurator().addSingleton('a', { useValue: 'other' });
    const fn = async (a = Dependency('a')) => a;
    await coldAndHot(async () => expect([await call(di, fn), await call(other, fn)]).toEqual(['A', 'other']));
    other.override('a', { useValue: 'fake' });
    expect(await call(other, fn)).toBe('fake');
  });

  test('calls that overlap each get their own values', async () => {
    const gates = Array.from({ length: 5 }, () => gate<number>());
    let next = -1;
    const di = new DependencyConfigurator().addScoped('n', {
      useFactory: async () => (next < 0 ? 0 : gates[next++]!.passed),
    });
    const fn = async (id: number, n = Dependency('n')) => [id, n];
    await coldAndHot(() => call(di, fn, 0));
    next = 0;
    const calls = gates.map((_gate, id) => call(di, fn, id));
    await turn();
    for (const id of [3, 0, 4, 2, 1]) gates[id]!.open(id);
    expect(await Promise.all(calls)).toEqual(gates.map((_gate, id) => [id, id]));
  });
});

test('closures of one source are not given each other’s dependencies', async () => {
  const { di, built } = letters();
  const reading =
    (Key: string) =>
    async (found = Dependency(Key)) =>
      found;
  const [a, b] = [reading('a'), reading('b')];
  await coldAndHot(async () => {
    expect([await di.run(a), await di.run(b), await di.run(reading('c'))]).toEqual(['A', 'B', 'C']);
    expect(built.splice(0)).toEqual(['a', 'b', 'c']);
  });
});

test('a key that `this` chooses follows the instance', async () => {
  class Reader {
    Key = 'a';
    async read(found = Dependency(this.Key)) {
      return found;
    }
  }
  const { di, built } = letters();
  di.addTransient(Reader);
  await coldAndHot(async (round) => {
    const Key = round < 38 ? 'a' : 'b';
    expect(await Object.assign(di.scope().resolveSync(Reader), { Key }).read()).toBe(Key.toUpperCase());
    expect(built.splice(0)).toEqual([Key]);
  });
});

test("a factory's markers are known in the same way", async () => {
  const { di, built } = letters('addTransient');
  let Key = 'a';
  di.addScoped('made', { useFactory: async (found = Dependency(Key), c = Dependency('c')) => [found, c] });
  await coldAndHot(async (round) => {
    Key = round < 38 ? 'a' : 'b';
    expect(await di.scope().resolve('made')).toEqual([Key.toUpperCase(), 'C']);
    expect(built.slice(round === 38 ? -2 : 0)).toEqual([Key, 'c']);
    built.length = 0;
  });
});
