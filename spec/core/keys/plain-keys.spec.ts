import {
  all,
  DependencyConfigurator,
  generic,
  keyName,
  lazy,
  named,
  token,
  type Type,
  value,
  withArgs,
} from 'scopewire';
import { expect, test } from 'vitest';

test('a class resolves to an instance', async () => {
  class Clock {}
  expect(await new DependencyConfigurator().addSingleton(Clock).resolve(Clock)).toBeInstanceOf(Clock);
});

test('an abstract class resolves to its implementation', async () => {
  abstract class Clock {
    abstract now(): number;
  }
  class FixedClock extends Clock {
    now = () => 7;
  }
  const di = new DependencyConfigurator().addSingleton(Clock, { useClass: FixedClock });
  expect((await di.resolve(Clock)).now()).toBe(7);
  expect(di.has(FixedClock)).toBe(false);
});

test('two tokens of one name, and a string of that name, are different keys', () => {
  const [first, second] = [token<number>('Port'), token<number>('Port')];
  const di = new DependencyConfigurator();
  di.addSingleton(first, { useValue: 1 }).addSingleton(second, { useValue: 2 });
  expect([di.resolveSync(first), di.resolveSync(second), di.has('Port')]).toEqual([1, 2, false]);
});

test('a class is never looked up by its name', () => {
  const define = () => class Clock {};
  const di = new DependencyConfigurator().addSingleton(define());
  expect([di.has(define()), di.has('Clock')]).toEqual([false, false]);
});

test.each(['url', '__proto__', 'constructor', 'toString', '0', Symbol('url'), Symbol.for('url'), Symbol()])(
  'a string or symbol is a key: %s',
  async (key) => {
    const di = new DependencyConfigurator();
    expect(di.has(key)).toBe(false);
    di.addSingleton(key, { useValue: 'found' });
    expect(await di.resolve<string>(key)).toBe('found');
    expect(await di.resolve(all(key))).toEqual(['found']);
    expect(await di.resolve(lazy(key)).then((handle) => handle.get())).toBe('found');
  },
);

test('a constructor function from before classes is a key once registered', () => {
  function Legacy(this: { ready: boolean }) {
    this.ready = true;
  }
  const key = Legacy as unknown as Type<{ ready: boolean }>;
  expect(new DependencyConfigurator().addSingleton(key).resolveSync(key).ready).toBe(true);
});

test('a built-in or frozen class is a key', () => {
  class Frozen {}
  Object.freeze(Frozen);
  Object.freeze(Frozen.prototype);
  const di = new DependencyConfigurator().addSingleton(Map).addTransient(Frozen);
  expect(di.resolveSync(Map)).toBeInstanceOf(Map);
  expect(di.resolveSync(Frozen)).toBeInstanceOf(Frozen);
});

test('configurators share nothing', () => {
  class Clock {}
  const [one, other] = [1, 2].map(() => new DependencyConfigurator().addSingleton(Clock).resolveSync(Clock));
  expect(one).not.toBe(other);
  expect(new DependencyConfigurator().has(Clock)).toBe(false);
});

test('keyName gives the name that errors show', () => {
  class User {}
  class Box<T> {
    constructor(readonly type: Type<T>) {}
  }
  expect(keyName(User)).toBe('User');
  expect(keyName(token('Clock'))).toBe('Clock');
  expect(keyName(generic(Box, generic(Box, User)))).toBe('Box<Box<User>>');
  expect(keyName(named(User, 'admin'))).toMatch(/User.*admin/);
  expect(keyName(Symbol('url'))).toContain('url');
  expect(keyName(value('hunter2'))).not.toContain('hunter2');
  expect(keyName(withArgs(User, 'hunter2'))).not.toContain('hunter2');
});
