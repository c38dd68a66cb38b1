import { all, DependencyConfigurator, generic, keyName, keyOf, named, optional } from 'scopewire';
import { describe, expect, expectTypeOf, it } from 'vitest';
import { wire } from './support/project.js';

describe('the types that the transform reads', () => {
  it('wires classes, abstract classes, interfaces, aliases and enums', () => {
    const { service, di } = wire(`
      class Database {}
      abstract class Mailer {}
      class SmtpMailer extends Mailer {}
      interface Clock { now(): number }
      type Settings = { port: number };
      type Url = string;
      enum Mode { Live = 'live' }
      class Service {
        constructor(readonly db: Database, readonly mailer: Mailer, readonly clock: Clock,
          readonly settings: Readonly<Settings>, readonly url: Url, readonly mode: Mode, readonly scope: Scope) {}
      }
      di.addSingleton(Database).addSingleton(Mailer, { useClass: SmtpMailer }).addSingleton(Service);
      di.addSingleton(keyOf<Clock>(), { useValue: 'clock' }).addSingleton(keyOf<Settings>(), { useValue: 'settings' });
      di.addSingleton(keyOf<Url>(), { useValue: 'url' }).addSingleton(keyOf<Mode>(), { useValue: Mode.Live });
      export const service = di.resolveSync(Service);`);

    expect(service).toMatchObject({ clock: 'clock', settings: 'settings', url: 'url', mode: 'live' });
    expect([service.db.constructor.name, service.mailer.constructor.name]).toEqual([
      'Database',
      'SmtpMailer',
    ]);
    expect(service.scope).toBe(di.root);
  });

  it('substitutes type arguments at any depth', () => {
    const { box, User, Pair, Cache } = wire(`
      export class User {}
      export class Pair<A, B> {}
      export class Cache<T> { constructor(readonly model: Key<T>) {} }
      class Box<T> {
        constructor(readonly model: Type<T>, readonly one: T, readonly many: T[], readonly maybe: T | undefined,
          readonly later: Lazy<T>, readonly deep: Cache<Pair<T, Cache<T>>>, readonly fixed: Type<User>,
          readonly queried: typeof User) {}
      }
      di.addSingleton(User).addSingleton(Cache).addSingleton(Box);
      export const box = di.resolveSync(keyOf<Box<User>>());`);

    expect([box.model, box.fixed, box.queried]).toEqual([User, User, User]);
    expect(box.one).toBeInstanceOf(User);
    for (const each of [box.many[0], box.maybe, box.later.getSync()]) expect(each).toBe(box.one);
    expect(box.deep.model).toBe(generic(Pair, User, generic(Cache, User)));
  });

  it('gives the very keys that the key functions give', () => {
    const { keys, User, Repository } = wire(`
      export class User {}
      export class Repository<T> {}
      type Users = Repository<User>;
      type Of<T = User> = Repository<T>;
      type Maybe<T> = T | undefined;
      export const keys = [keyOf<User>(), keyOf<Users>(), keyOf<Of>(), keyOf<Of<Users>>(), keyOf<Repository<any>>(),
        keyOf<Array<User>>(), keyOf<ReadonlyArray<User>>(), keyOf<Maybe<User>>(), keyOf<User | null | undefined>(),
        keyOf<Named<Users, 'primary'>>(), keyOf<Repository<string>>(), keyOf<Repository<'emails'>>(), keyOf<URL>()];`);

    const users = generic(Repository, User);
    const expected = [User, users, users, generic(Repository, users), Repository, all(User), all(User)];
    expected.push(optional(User), optional(User), named(users, 'primary'), generic(Repository, String));
    expected.push(generic(Repository, 'emails'), URL);
    expect(keys.map((key, index) => key === expected[index])).toEqual(expected.map(() => true));
  });

  it('binds a generic interface once, for every type argument', () => {
    const { users, User, key } = wire(`
      export class User {}
      interface Store<T> {}
      class SqlStore<T> implements Store<T> { constructor(readonly model: Type<T>) {} }
      di.addSingleton(keyOf<Store<any>>(), { useClass: SqlStore });
      export const key = keyOf<Store<User>>();
      export const users = di.resolveSync(key);`);

    expect(users.model).toBe(User);
    expect(keyName(key)).toBe('Store<User>');
  });

  it('uses a default type argument only where the class needs it', () => {
    const { service, bus, User } = wire(`
      export class User {}
      class Repository<T = User> { constructor(readonly model: Type<T>) {} }
      class Bus<Events = User> {}
      class Service { constructor(readonly users: Repository, readonly bus: Bus) {} }
      di.addSingleton(Repository).addSingleton(Bus).addSingleton(Service);
      export const service = di.resolveSync(Service), bus = di.resolveSync(Bus);`);

    expect(service.users.model).toBe(User);
    expect(service.bus).toBe(bus);
  });

  it('keys a class by the arguments that are written, and an interface by all of them', () => {
    const { keys, Queue } = wire(`
      export class Queue<Data, Result = void> {}
      interface Store<T, Id = string> {}
      export const keys = [keyOf<Queue<URL>>(), keyOf<Store<URL>>(), keyOf<Store<URL, string>>()];`);

    expect(keys[0]).toBe(generic(Queue, URL));
    expect(keys[1]).toBe(keys[2]);
  });

  it('leaves optional parameters to their defaults, and fills them once there is a provider', () => {
    const { build } = wire(`
      interface Metrics {}
      class Api {
        constructor(readonly a: Metrics | undefined, readonly b?: Metrics, readonly c: Metrics = 'none',
          readonly retries = 3, readonly label?: string, ...rest: Metrics[]) {}
      }
      export function build(metrics?: string) {
        const di = new DependencyConfigurator().addTransient(Api);
        if (metrics) di.addSingleton(keyOf<Metrics>(), { useValue: metrics });
        return Object.values(di.resolveSync(Api));
      }`);

    expect(build()).toEqual([undefined, undefined, 'none', 3, undefined]);
    expect(build('m')).toEqual(['m', 'm', 'm', 3, undefined]);
  });

  it('takes a token that shares the name of a type as its key', () => {
    const { service } = wire(
      `
      import { Clock, Store } from './ports';
      import { Service } from './service';
      di.addSingleton(Clock, { useValue: 'clock' }).addSingleton(Store, { useFactory: () => 'store' }).addSingleton(Service);
      export const service = di.resolveSync(Service);`,
      {
        'ports.ts': `
          import { genericToken, token } from 'scopewire';
          export interface Clock {}
          export const Clock = token<Clock>('Clock');
          export interface Store<T> {}
          export const Store = genericToken('Store');`,
        'service.ts': `
          import type { Clock, Store } from './ports';
          export class Service { constructor(readonly clock: Clock, readonly store: Store<Clock>) {} }`,
      },
    );

    expect({ ...service }).toEqual({ clock: 'clock', store: 'store' });
  });

  it('ends on aliases that are defined by themselves', () => {
    const { keys } = wire(`
      class Box<T> {}
      type Tree = Tree[];
      type Nested<T> = Box<Nested<Box<T>>>;
      export const keys = [keyOf<Tree>(), keyOf<Nested<Tree>>()];`);

    expect(keys.map(keyName)).toEqual(['all(Tree)', 'Box<Nested<Box<all(Tree)>>>']);
  });

  it('lets explicit lists win, and mix with inferred ones', () => {
    const { built } = wire(`
      class Database {}
      class Listed { static inject = [value('static')]; constructor(readonly db: Database) {} }
      class Registered { constructor(readonly db: Database) {} }
      class Inferred { constructor(readonly listed: Listed, readonly registered: Registered) {} }
      di.addSingleton(Listed).addSingleton(Registered, { inject: [value('option')] }).addSingleton(Inferred);
      export const built = di.resolveSync(Inferred);`);

    expect([built.listed.db, built.registered.db]).toEqual(['static', 'option']);
  });

  it('types keyOf<T>() as a key of T, and says how to turn the transform on', () => {
    const resolve = () => new DependencyConfigurator().resolveSync(keyOf<{ now(): number }>());

    expectTypeOf(resolve).returns.toEqualTypeOf<{ now(): number }>();
    expect(resolve).toThrow(/node --import scopewire\/register.*scopewire\/unplugin.*scopewire build/);
  });
});
