/* oxlint-disable no-unused-vars -- these are only compiled */
import {
  all,
  generic,
  genericToken,
  instanceOf,
  type Key,
  lazy,
  type Lazy,
  named,
  optional,
  type Token,
  token,
  type Type,
  typeArg,
  value,
} from 'scopewire';
import {
  Cache,
  di,
  exactly,
  Mailer,
  Order,
  Pool,
  Port,
  Repository,
  SmtpMailer,
  Transaction,
  User,
} from './fixtures.js';

// Lists against constructors.
di.addSingleton(Pool)
  .addScoped(Transaction, { inject: [Pool] })
  .addScoped(Repository);
di.addScoped(Transaction); // the type transform may supply the list
di.addScoped(Transaction, { inject: ['pool'] });
di.addSingleton(Mailer, { useClass: SmtpMailer, inject: [Port] });
di.addSingleton(named(Mailer, 'bulk'), { useClass: SmtpMailer, inject: [value(25)] });
di.addSingleton(named(Transaction, 'long'), { inject: [Pool] });
// @ts-expect-error the wrong key
di.addScoped(Transaction, { inject: [User] });
// @ts-expect-error too few
di.addScoped(Transaction, { inject: [] });
// @ts-expect-error too many
di.addScoped(Transaction, { inject: [Pool, Pool] });
// @ts-expect-error it may be undefined
di.addScoped(Transaction, { inject: [optional(Pool)] });
// @ts-expect-error the wrong key for useClass
di.addSingleton(Mailer, { useClass: SmtpMailer, inject: [Pool] });
// @ts-expect-error not a Mailer
di.addSingleton(Mailer, { useClass: Pool });
// @ts-expect-error there is no such option
di.addSingleton(Pool, { useFactroy: () => new Pool() });

class Report {
  constructor(
    readonly pool: Pool,
    readonly title: string,
  ) {}
}
di.addTransient(Report, { inject: [Pool] });
// @ts-expect-error only a transient's list may stop short
di.addScoped(Report, { inject: [Pool] });
// @ts-expect-error the part that is there must fit
di.addTransient(Report, { inject: [optional(Pool)] });

// static inject.
class Monitor {
  static inject = [all(Mailer), lazy(Pool), optional(Port), value([1, 2])] as const;
  constructor(mailers: Mailer[], pool: Lazy<Pool>, port = 80, retries: number[]) {}
}
class Later {
  static inject = () => [Pool] as const;
  constructor(pool: Pool) {}
}
class Inherits extends Later {}
class Loose {
  static inject = [Pool, Port];
  constructor(pool: Pool, port: number) {}
}
class Wrong {
  static inject = () => [User] as const;
  constructor(pool: Pool) {}
}
class Bare {
  static inject = [Repository] as const;
  constructor(users: Repository<User>) {}
}
class Mixed {
  static inject = [generic(Repository, Order)] as const;
  constructor(users: Repository<User>) {}
}
di.addScoped(Monitor).addScoped(Later).addScoped(Inherits).addScoped(Loose);
di.addScoped(Wrong, { inject: [Pool] });
// @ts-expect-error its own list is wrong
di.addScoped(Wrong);
// @ts-expect-error also as useClass
di.addScoped('wrong', { useClass: Wrong });
// @ts-expect-error an open generic is not a closed one
di.addScoped(Bare);
// @ts-expect-error the wrong closed form
di.addScoped(Mixed);

// Open generics.
class Cached<T> {
  static inject = [
    typeArg(0),
    generic(Cache, typeArg(0)),
    generic(Repository, typeArg(0)),
    instanceOf(typeArg(0)),
  ] as const;
  constructor(model: Type<T>, cache: Cache<T>, repository: Repository<T>, sample: T) {}
}
interface Store<T> {
  model: Type<T>;
}
const Store = genericToken<<T>(model: Key<T>) => Token<Store<T>>>('Store');
class Shelf<T> {
  static inject = [Store(typeArg(0)), all(generic(Cache, typeArg(0)))] as const;
  constructor(store: Store<T>, caches: Cache<T>[]) {}
}
di.addScoped(Cached).addScoped(Shelf).addScoped(Store, { useClass: Repository });
di.addScoped(Store(User), { useClass: Repository<User> });
di.addScoped(Store(User), { useClass: Repository });
di.addScoped(Cache, {
  inject: [typeArg(0)],
  useFactory: (model) => (model.name ? new Cache() : new Cache()),
});
di.addScoped(Repository, {
  inject: [typeArg(0), Transaction],
  useFactory: <T>(model: Type<T>, tx: Transaction) => new Repository(model, tx),
});

// Factories, generators and values, and the types that their callbacks get.
declare function connect(): Promise<Pool>;
declare function begin(pool: Pool): AsyncGenerator<Transaction, void, unknown>;
di.addSingleton(Pool, { useFactory: connect, dispose: (pool) => exactly<Pool>()(pool) });
di.addScoped(Transaction, {
  inject: [Pool],
  useGenerator: begin,
  commit: (tx) => exactly<Transaction>()(tx),
});
di.addScoped(Transaction, {
  commit: (tx) => tx.commit(),
  inject: [Pool],
  useFactory: (pool) => (exactly<Pool>()(pool), new Transaction(pool)),
});
di.addScoped(Transaction, { useFactory: (pool: Pool) => new Transaction(pool) });
di.addScoped(Transaction, {
  inject: [Pool],
  *useGenerator(pool) {
    yield new Transaction(pool);
  },
});
di.addSingleton(Mailer, { useClass: SmtpMailer, inject: [Port], dispose: (mailer) => mailer.port });
di.addSingleton('pool', { useFactory: connect, dispose: (pool) => pool.end() });
di.addSingleton(Port, { useValue: 80 }).addSingleton(token<'a' | 'b'>('Mode'), { useValue: 'a' });
di.addSingleton(token<(id: number) => string>('Format'), { useValue: (id) => id.toFixed() });
di.addSingleton(token<{ mode: 'a' | 'b'; ids: number[] }>('Settings'), {
  useFactory: () => ({ mode: 'a', ids: [] }),
  init: (settings) => settings.ids.push(1),
});
di.addTransient(Report, { inject: [Pool], useFactory: (pool, title: string) => new Report(pool, title) });
// @ts-expect-error the wrong value
di.addSingleton(Port, { useValue: '80' });
// @ts-expect-error the wrong result
di.addSingleton(Pool, { useFactory: async () => new User() });
// @ts-expect-error the wrong yield
di.addScoped(Pool, { inject: [Pool], useGenerator: begin });
// @ts-expect-error the list does not fit the factory
di.addScoped(Transaction, { inject: [User], useGenerator: begin });
// @ts-expect-error too few for the factory
di.addScoped(Transaction, { inject: [], useGenerator: begin });
di.addAlias(Mailer, SmtpMailer);
// @ts-expect-error an alias must forward to its own type
di.addAlias(Mailer, Pool);

// Composing.
class MailerFactory {
  constructor(readonly port: number) {}
  async create() {
    return new SmtpMailer(this.port);
  }
  forPort(port: number) {
    return new SmtpMailer(port);
  }
}
di.addSingleton(Mailer, { useFactoryClass: MailerFactory, inject: [Port] });
di.addSingleton(Mailer, { useMethod: [MailerFactory, 'forPort'], inject: [Port] });
di.addSingleton(Port, { useMethod: [MailerFactory, 'port'] });
di.addSingleton(Port, { useMethod: Math.random() ? [MailerFactory, 'port'] : [SmtpMailer, 'port'] });
di.addSingleton(Mailer, { useImport: () => import('./fixtures.js').then((m) => m.SmtpMailer) });
di.addSingleton(Mailer, {
  useSelector: {
    on: () => 'smtp',
    cases: {
      smtp: SmtpMailer,
      own: { useClass: SmtpMailer, inject: [Port], dispose: (mailer) => mailer.send('') },
    },
    default: { useFactory: () => new SmtpMailer(1) },
  },
});
di.addSingleton(Pool, { init: 'end' });
di.configure(Mailer, (mailer) => exactly<Mailer>()(mailer)).configure(Mailer, async () => new SmtpMailer(1));
// @ts-expect-error create() makes the wrong thing
di.addSingleton(Pool, { useFactoryClass: MailerFactory });
// @ts-expect-error no such member
di.addSingleton(Mailer, { useMethod: [MailerFactory, 'forHost'] });
// @ts-expect-error the method makes the wrong thing
di.addSingleton(Pool, { useMethod: [MailerFactory, 'forPort'], inject: [Port] });
// @ts-expect-error the list does not fit the method
di.addSingleton(Mailer, { useMethod: [MailerFactory, 'forPort'], inject: [Pool] });
// @ts-expect-error the wrong class is imported
di.addSingleton(Mailer, { useImport: () => import('./fixtures.js').then((m) => m.Pool) });
// @ts-expect-error a case of the wrong type
di.addSingleton(Mailer, { useSelector: { on: Port, cases: { 25: Pool } } });
// @ts-expect-error no such method
di.addSingleton(Pool, { init: 'connect' });
// @ts-expect-error a wrapper of the wrong type
di.configure(Mailer, () => new Pool());

await using _ = di.override(Pool, { useFactory: connect, lifetime: 'scoped' });
// @ts-expect-error an override is checked like a registration
di.override(Port, { useValue: '80' });

@di.register('scoped', { inject: [Pool] })
class Decorated {
  constructor(pool: Pool) {}
}
// @ts-expect-error the decorator's list is checked too
@di.register('scoped', { inject: [User] })
class Misdecorated {
  constructor(pool: Pool) {}
}

// A query builder's type passes for a promise, as those of Knex, Prisma and Drizzle do, but it is not awaited.
interface Query<T> extends Promise<T> {
  where(filter: object): Query<T>;
}
interface BrandedPromise<T> extends Promise<T> {
  readonly [Symbol.toStringTag]: 'Branded';
}
declare const findUser: () => Query<User>;
declare const findBranded: (pool: Pool) => BrandedPromise<User>;
declare const cachedUser: User | undefined;
class UserFinder {
  create = findUser;
}
// @ts-expect-error the query would be injected
di.addScoped(User, { useFactory: () => findUser().where({}) });
// @ts-expect-error the same, given by name
di.addScoped(User, { useFactory: findUser });
// @ts-expect-error the same, with a list
di.addScoped(User, { inject: [Pool], useFactory: (pool) => findBranded(pool) });
// @ts-expect-error the same, on one branch
di.addScoped(User, { useFactory: () => cachedUser ?? findUser() });
// @ts-expect-error the same, from a factory class
di.addScoped(User, { useFactoryClass: UserFinder });
// @ts-expect-error the same, from a method
di.addScoped(User, { useMethod: [UserFinder, 'create'] });
di.addScoped(User, { useFactory: async () => findUser().where({}) });
di.addScoped(User, { inject: [Pool], useFactory: (pool) => Promise.resolve(findBranded(pool)) });
di.addScoped(token<Query<User>>('Users'), { useFactory: findUser, allow: ['UNAWAITED_THENABLE'] });
// @ts-expect-error there is no such hazard
di.addScoped(User, { allow: ['EVERYTHING'] });
