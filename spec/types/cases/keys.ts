import {
  all,
  type Constructor,
  generic,
  genericToken,
  type Key,
  lazy,
  type Lazy,
  named,
  optional,
  Scope,
  type Token,
  token,
  type Type,
  typeArg,
  value,
  withArgs,
} from 'scopewire';
import { z } from 'zod';
import { Cache, di, exactly, Mailer, Order, Port, Repository, Transaction, User } from './fixtures.js';

exactly<User>()(await di.resolve(User));
exactly<Mailer>()(di.resolveSync(Mailer));
exactly<number>()(await di.resolve(Port));
exactly<Scope>()(await di.resolve(Scope));
const untyped = await di.resolve('clock');
exactly<unknown>()(untyped);
exactly<Date>()(await di.resolve<Date>(Symbol('clock')));
exactly<Mailer>()(await di.resolve(named(Mailer, 'primary')));
exactly<Mailer[]>()(await di.resolve(all(Mailer)));
exactly<Mailer | undefined>()(await di.resolve(optional(Mailer)));
exactly<Lazy<Mailer>>()(await di.resolve(lazy(Mailer)));
exactly<User>()(await di.resolve(withArgs(User, 1)));
exactly<Token<'fast'>>()(value('fast'));
const Config = token('Config', { schema: z.object({ PORT: z.coerce.number() }) });
di.addSingleton(Config, { useValue: process.env });
exactly<{ PORT: number }>()(await di.resolve(Config));
// @ts-expect-error a schema must yield the token's type
token<string>('Name', { schema: z.number() });
// @ts-expect-error an instance is not a key
void di.resolve(new User());

class Table<T extends { id: number }> {
  constructor(
    readonly model: Type<T>,
    readonly tx: Transaction,
  ) {}
}
class Pair<A, B> {
  constructor(
    readonly first: Type<A>,
    readonly second: Type<B>,
  ) {}
}
class Box<T> {
  constructor(readonly key: Key<T>) {}
}
exactly<Token<Repository<User>>>()(generic(Repository, User));
exactly<Token<Repository<Mailer>>>()(generic(Repository, Mailer));
exactly<Token<Table<Order>>>()(generic(Table, Order));
exactly<Token<Pair<User, Order>>>()(generic(Pair, User, Order));
exactly<Token<Box<number>>>()(generic(Box, Port));
exactly<Token<Repository<Repository<User>>>>()(generic(Repository, generic(Repository, User)));
exactly<Token<Cache<User>>>()(generic(Cache<User>, User));
exactly<Token<Repository<User>>>()(named(generic(Repository, User), 'replica'));
// @ts-expect-error a Mailer has no id
generic(Table, Mailer);
// @ts-expect-error the constructor does not show which Cache is meant
await di.resolve(generic(Cache, User));
// @ts-expect-error a closed generic has arguments
generic(Repository);

class Factory<T> {
  static inject = [typeArg(0)] as const;
  constructor(readonly model: Constructor<T>) {}
  create = (): T => new this.model();
}
di.addScoped(Factory);
exactly<Token<Factory<User>>>()(generic(Factory, User));
// @ts-expect-error an abstract class cannot be built
await di.resolve(generic(Factory, Mailer));
// @ts-expect-error nor can one that needs arguments
await di.resolve(generic(Factory, Transaction));

class Parser<S extends z.ZodType> {
  static inject = [typeArg(0), Transaction] as const;
  constructor(
    readonly schema: S,
    readonly tx: Transaction,
  ) {}
}
class Mapper<From extends z.ZodType, To> {
  constructor(
    readonly from: From,
    readonly to: Type<To>,
  ) {}
}
class Logged<T> {
  constructor(readonly inner: T) {}
}
const row = z.object({ id: z.number() });
di.addScoped(Parser);
exactly<Token<Parser<typeof row>>>()(generic(Parser, row));
exactly<Token<Mapper<typeof row, User>>>()(generic(Mapper, row, User));
exactly<Token<Cache<typeof row>>>()(generic(Cache<typeof row>, row));
// @ts-expect-error it is no schema
await di.resolve(generic(Parser, { id: 1 }));
// @ts-expect-error an instance is no class
await di.resolve(generic(Repository, new User()));
// @ts-expect-error the constructor does not show which Cache is meant
await di.resolve(generic(Cache, row));
// @ts-expect-error it is given a User, not the class, so this must not pass for a Logged<typeof User>
await di.resolve(generic(Logged, User));

interface Store<T> {
  find(): T;
}
const Store = genericToken<<T>(model: Key<T>) => Token<Store<T>>>('Store');
exactly<Store<User>>()(await di.resolve(Store(User)));

di.scope().provide(Port, 80);
// @ts-expect-error a scope value must be of its key's type
di.scope().provide(Port, '80');

// As prisma-client-js writes its client: the type argument follows from an optional parameter.
type ClientOptions = { log?: string[] };
declare class Client<Options extends ClientOptions = ClientOptions> {
  constructor(options?: Options);
  readonly configure: (options: Options) => Options;
}
exactly<Client>()(await di.resolve(Client));
declare class Queries {
  constructor(client: Client);
}
di.addSingleton(Client, { useFactory: () => new Client(), dispose: (client) => client.configure({}) });
di.addScoped(Queries, { inject: [Client] });
