import { describe, expect, it } from 'vitest';
import { wire } from './support/project.js';

describe('the classes that the transform describes', () => {
  it('inherits constructors, through generic bases too', () => {
    const { built, User } = wire(`
      export class User {}
      class Database {}
      class Cache<T> { constructor(readonly model: Type<T>) {} }
      class Repository<T = User> { constructor(readonly db: Database, readonly model: Type<T>, readonly cache: Cache<T>) {} }
      class Users extends Repository<User> { field = 1; }
      class Admins extends Users {}
      class Swapped<A, B> extends Repository<B> {}
      class Defaulted extends Repository {}
      class Forwarding extends Repository<User> { constructor(...args: [any, any, any]) { super(...args); } }
      class Own extends Repository<User> { constructor() { super('own', User, { model: User }); } }
      di.addSingleton(Database).addSingleton(Cache);
      for (const each of [Users, Admins, Swapped, Defaulted, Forwarding, Own]) di.addSingleton(each);
      export const built = [Users, Admins, keyOf<Swapped<Database, User>>(), Defaulted, Forwarding, Own].map((key) => di.resolveSync(key));`);

    expect(built.map(({ model, cache }) => model === User && cache.model === User)).toEqual(
      Array(6).fill(true),
    );
    expect(built.map(({ db }) => db.constructor.name)).toEqual([...Array(5).fill('Database'), 'String']);
  });

  it('inherits type arguments through a mixin or a constant', () => {
    const { models, Order } = wire(
      `
      import { Orders, Repository, Stamped, StampedOrders, Order } from './base';
      export { Order };
      const Local = Repository<Order>;
      class A extends Stamped(Stamped(Repository<Order>)) {}
      class B extends Local {}
      class C extends Orders {}
      class D extends StampedOrders {}
      class E<T> extends Stamped(Repository<T>) {}
      for (const each of [A, B, C, D, E]) di.addSingleton(each);
      export const models = [A, B, C, D, keyOf<E<Order>>()].map((key) => di.resolveSync(key).model);`,
      {
        'base.ts': `
          import type { Type } from 'scopewire';
          export class Order {}
          export class Repository<T> { constructor(readonly model: Type<T>) {} }
          export const Stamped = (Base) => class extends Base { stamp = 1; };
          export const Orders = Repository<Order>;
          export const StampedOrders = Stamped(Orders);`,
      },
    );

    expect(models).toEqual(Array(5).fill(Order));
  });

  it.each([
    ['class Sql<T> implements Store<string, T> { BODY }', 'useClass: Sql'],
    ['class Sql<T, K> implements Store<K, T> { BODY }', 'useClass: Sql'],
    [
      'interface ByName<V> extends Store<string, V> {} class Sql<T> implements ByName<T> { BODY }',
      'useClass: Sql',
    ],
    ['type ByName<V> = Store<string, V>; class Sql<T> implements ByName<T> { BODY }', 'useClass: Sql'],
    [
      'class Base<A, B> implements Store<A, B> {} class Sql<T> extends Base<string, T> { constructor(readonly model: Type<T>) { super(); } }',
      'useClass: Sql',
    ],
    ['class Sql<T> implements Store<string, T> { static inject = [typeArg(1)]; BODY }', 'useClass: Sql'],
    ['const make = <T,>(model: Type<T>): Store<string, T> => ({ model });', 'useFactory: make'],
    [
      'async function make<T>(model: Type<T>): Promise<Store<string, T>> { return { model }; }',
      'useFactory: make',
    ],
  ])('gives the argument that it stands for to %s', async (declaration, option) => {
    const { store, User } = wire(`
      import { typeArg } from 'scopewire';
      export class User {}
      interface Store<K, V> { model: Type<V> }
      ${declaration.replace('BODY', 'constructor(readonly model: Type<T>) {}')}
      di.addSingleton(keyOf<Store<any, any>>(), { ${option} });
      export const store = di.resolve(keyOf<Store<string, User>>());`);

    expect((await store).model).toBe(User);
  });

  it('finds an argument inside another, through an alias too, and serves only the forms that fit', () => {
    const { di, User, keys } = wire(`
      import { all } from 'scopewire';
      export class User {}
      class Created<T> {}
      class Deleted<T> {}
      abstract class Handler<E> {}
      class OnCreated<T> extends Handler<Created<T>> { constructor(readonly model: Type<T>) { super(); } }
      interface Listener<E> {}
      class Listening<T> implements Listener<T[]> { constructor(readonly model: Type<T>) {} }
      di.addSingleton(Handler, { useClass: OnCreated }).addSingleton(Listening).addAlias(keyOf<Listener<any>>(), Listening);
      export const keys = {
        created: keyOf<Handler<Created<User>>>(),
        deleted: keyOf<Handler<Deleted<User>>>(),
        everyDeleted: all(keyOf<Handler<Deleted<User>>>()),
        listener: keyOf<Listener<User[]>>(),
      };`);

    expect(di.resolveSync(keys.created)).toMatchObject({ model: User });
    expect(di.resolveSync(keys.listener)).toMatchObject({ model: User });
    expect(di.resolveSync(keys.everyDeleted)).toEqual([]);
    expect(() => di.resolveSync(keys.deleted)).toThrow(
      'The provider for Handler<Deleted<User>> is declared as Handler<Created<typeArg(0)>>, which does not fit it.',
    );
  });

  it('describes class expressions, mixins and classes in namespaces', () => {
    const { built } = wire(
      `
      import Anonymous, { Billing, Expression } from './classes';
      class Service {
        constructor(readonly a: Anonymous, readonly e: InstanceType<typeof Expression>, readonly i: Billing.Invoices.Store) {}
      }
      const stamped = (Base) => class extends Base { stamp = 1; };
      class Mixed extends stamped(Service) {}
      di.addSingleton(Anonymous).addSingleton(Expression).addSingleton(Billing.Invoices.Store).addSingleton(Mixed);
      di.addSingleton('inline', { useClass: class { constructor(readonly mixed: Mixed) {} } });
      export const built = di.resolveSync('inline').mixed;`,
      {
        'classes.ts': `
          export default class { kind = 'anonymous'; }
          export const Expression = class { kind = 'expression'; };
          export namespace Billing.Invoices { export class Store { kind = 'namespaced'; } }`,
      },
    );

    expect([built.a.kind, built.e.kind, built.i.kind]).toEqual(['anonymous', 'expression', 'namespaced']);
  });

  it('keeps apart the classes of each call of a function, and inner types from outer ones', () => {
    const { build, OuterClock } = wire(`
      interface Clock {}
      export const OuterClock = keyOf<Clock>();
      class Database {}
      export function build() {
        interface Clock {}
        const early = keyOf<Service>();
        class Service { constructor(readonly db: Database, readonly clock: Clock) {} }
        class Database {}
        const di = new DependencyConfigurator().addSingleton(Database).addSingleton(early, { useClass: Service });
        di.addSingleton(keyOf<Clock>(), { useValue: 'inner' });
        return () => ({ service: di.resolveSync(Service), Database, Clock: keyOf<Clock>() });
      }`);

    const [first, second] = [build(), build()].map((resolve) => resolve());
    expect(first.service.db).toBeInstanceOf(first.Database);
    expect(second.service.db).toBeInstanceOf(second.Database);
    expect(second.service.db).not.toBeInstanceOf(first.Database);
    expect(first.Clock).not.toBe(OuterClock);
  });

  it('is not misled by a value that hides a class, or by a class declared further down', () => {
    const { keys, Database } = wire(`
      const early = keyOf<Database>();
      export class Database { static self = () => keyOf<Database>(); }
      const hidden = (Database: unknown) => keyOf<Database>();
      di.addSingleton(early, { useFactory: () => new Database() });
      export const keys = [hidden(class Other {}), Database.self(), di.resolveSync(Database).constructor];`);

    expect(keys).toEqual([Database, Database, Database]);
  });

  it('tells a type from a constant of its name, and finds a class under a cast or `export =`', () => {
    const { keys, expected } = wire(
      `
      import Whole = require('./whole');
      import { Cast } from './cast';
      class Mailer {}
      class FakeMailer {}
      const inTest = () => { const Mailer = FakeMailer; return keyOf<Mailer>(); };
      export const keys = [inTest(), keyOf<Whole>(), keyOf<InstanceType<typeof Cast>>()], expected = [Mailer, Whole, Cast];`,
      { 'whole.ts': 'export = class Named {};', 'cast.ts': 'export const Cast = class {} satisfies object;' },
    );

    expect(keys).toEqual(expected);
  });

  it('uses the class that a decorator puts in the place of another', () => {
    const { service } = wire(
      `
      import { Mailer } from './mailer';
      class Service { constructor(readonly mailer: Mailer) {} }
      di.addSingleton(URL, { useValue: 'url' }).addSingleton(Mailer).addSingleton(Service);
      export const service = di.resolveSync(Service);`,
      {
        'mailer.ts': `
          const traced = (Base) => class extends Base { traced = true; };
          @traced export class Mailer { constructor(readonly url: URL) {} }`,
      },
    );

    expect({ ...service.mailer }).toEqual({ url: 'url', traced: true });
  });

  it('reads the implementation of an overloaded constructor', () => {
    const { service } = wire(`
      class Service {
        constructor();
        constructor(url: URL);
        constructor(readonly url?: URL) {}
      }
      export const service = di.addSingleton(URL, { useValue: 'url' }).addSingleton(Service).resolveSync(Service);`);

    expect(service.url).toBe('url');
  });

  it('leaves the parameters after the injected ones to withArgs', () => {
    const { report } = wire(`
      class Report { constructor(readonly url: URL, readonly title: string) {} }
      di.addSingleton(URL, { useValue: 'url' }).addTransient(Report);
      export const report = di.resolveSync(withArgs(Report, 'December'));`);

    expect({ ...report }).toEqual({ url: 'url', title: 'December' });
  });
});
