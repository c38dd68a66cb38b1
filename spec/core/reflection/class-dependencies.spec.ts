import { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import { DependencyConfigurator, type Key, type Type, value } from 'scopewire';
import { afterEach, expect, test, vi } from 'vitest';
import { thrownBy } from '../../support/core.js';

class Pool {}
class Clock {}
const configured = () => new DependencyConfigurator().addSingleton(Pool).addSingleton(Clock);
class Base {
  static inject: readonly [Key] = [Pool];
  constructor(readonly given: unknown) {}
}

afterEach(() => void Reflect.deleteProperty(Reflect, 'getOwnMetadata'));

/** What `emitDecoratorMetadata` and reflect-metadata leave behind. */
function emitParameterTypes(target: Type, types: unknown[]) {
  const getOwnMetadata = (name: string, of: unknown) =>
    name === 'design:paramtypes' && of === target ? types : undefined;
  Object.assign(Reflect, { getOwnMetadata });
}

test('inject at registration comes before static inject', () => {
  expect(
    configured()
      .addTransient(Base, { inject: [Clock] })
      .resolveSync(Base).given,
  ).toBeInstanceOf(Clock);
});

test('static inject comes before design:paramtypes', () => {
  class Listed extends Base {
    static override inject = [Pool] as const;
  }
  emitParameterTypes(Listed, [Clock]);
  expect(configured().addTransient(Listed).resolveSync(Listed).given).toBeInstanceOf(Pool);
});

test('design:paramtypes serves where the application has it', () => {
  class Decorated {
    constructor(readonly clock: Clock) {}
  }
  emitParameterTypes(Decorated, [Clock]);
  expect(configured().addTransient(Decorated).resolveSync(Decorated).clock).toBeInstanceOf(Clock);
});

test('an interface in design:paramtypes is an error, even with autoRegister', () => {
  class Decorated {
    constructor(readonly clock: object) {}
  }
  emitParameterTypes(Decorated, [Object]);
  const di = new DependencyConfigurator({ autoRegister: true });
  expect(thrownBy(() => di.resolveSync(Decorated)).message).toContain('Decorated');
});

test('a subclass with no constructor inherits the dependencies, at any depth', () => {
  class Middle extends Base {}
  class Leaf extends Middle {
    label = 'constructor(a, b)';
  }
  expect(configured().addTransient(Leaf).resolveSync(Leaf).given).toBeInstanceOf(Pool);
});

test('a subclass may have a list of its own', () => {
  class Leaf extends Base {
    static override inject = [Clock] as const;
  }
  expect(configured().addTransient(Leaf).resolveSync(Leaf).given).toBeInstanceOf(Clock);
});

test("a subclass whose own constructor takes nothing does not need its parent's dependencies", () => {
  class Leaf extends Base {
    constructor() {
      super('own');
    }
  }
  const di = new DependencyConfigurator({ autoRegister: true }).addScoped(Pool);
  expect(di.resolveSync(Leaf).given).toBe('own');
});

test('static inject may be a function, which is called late and once for all configurators', () => {
  const inject = vi.fn(() => [Later] as const);
  class Early {
    static inject = inject;
    constructor(readonly later: Later) {}
  }
  const configurators = [1, 2].map(() =>
    new DependencyConfigurator({ autoRegister: true }).addTransient(Early),
  );
  class Later {}
  for (const di of configurators) expect(di.resolveSync(Early).later).toBeInstanceOf(Later);
  expect(inject).toHaveBeenCalledOnce();
});

test('a list that was asked for too early in an import cycle is read again', () => {
  class Early {
    static inject = () => [Later] as const;
    constructor(readonly later: Later) {}
  }
  const di = new DependencyConfigurator().addTransient(Early);
  expect(thrownBy(() => di.resolveSync(Early)).message).toContain('Early');
  class Later {}
  expect(di.addTransient(Later).resolveSync(Early).later).toBeInstanceOf(Later);
});

test('more required parameters than dependencies is an error, also through a subclass or for a factory', () => {
  class Users {
    constructor(
      readonly pool: Pool,
      readonly clock: Clock,
    ) {}
  }
  class Admins extends Users {}
  const di = configured().addSingleton(Users).addSingleton(Admins);
  di.addSingleton('made', { useFactory: (pool: Pool) => pool });
  for (const key of [Users, Admins, 'made']) {
    const error = thrownBy(() => di.resolveSync(key));
    expect(error.code).toBe('INVALID_PROVIDER');
    expect(error.message).toContain('inject');
  }
});

test('nothing is looked up by the name of a parameter', () => {
  class Users {
    constructor(readonly pool = 'default') {}
  }
  expect(
    configured().addSingleton('pool', { useValue: 'found' }).addSingleton(Users).resolveSync(Users).pool,
  ).toBe('default');
});

test('a long list arrives whole and in order', () => {
  const numbers = Array.from({ length: 100 }, (_, index) => index);
  class Wide {
    static inject = numbers.map((n) => value(n));
    given: number[];
    constructor(...given: number[]) {
      this.given = given;
    }
  }
  expect(configured().addTransient(Wide).resolveSync(Wide).given).toEqual(numbers);
});

test("a subclass with parameters of its own is never given its parent's list", () => {
  class Leaf extends Base {
    constructor(readonly clock: Clock) {
      super('own');
    }
  }
  // @ts-expect-error: the compiler sees it too
  const di = configured().addTransient(Leaf);
  expect(thrownBy(() => di.resolveSync(Leaf)).message).toContain('Leaf takes 1 parameter');
});

test.each([EventEmitter, Error, Map, Date, Readable])(
  'a subclass of the built-in %o needs no list',
  (BuiltIn: new () => object) => {
    class Leaf extends BuiltIn {}
    expect(configured().addTransient(Leaf).resolveSync(Leaf)).toBeInstanceOf(BuiltIn);
  },
);
