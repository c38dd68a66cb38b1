/* oxlint-disable no-unused-vars -- these are only compiled */
// Code that registers or resolves on behalf of other code.
import { generic, type Key, keyOf, type ProviderOptions, type Token, type Type, typeArg } from 'scopewire';
import { di, exactly, Order, Pool, Repository, Transaction, User } from './fixtures.js';

const options: ProviderOptions<Pool> = { useFactory: () => new Pool(), dispose: (pool) => pool.end() };
di.addSingleton(Pool, options);
// @ts-expect-error they are for another type
di.addSingleton(User, options);

for (const type of [User, Order, Transaction]) di.addScoped(type);

const addClass = <T>(type: Type<T>) => di.addScoped(type);
const addValue = <T>(key: Token<T>, useValue: T) => di.addSingleton(key, { useValue });
const addFactory = <T>(key: Key<T>, useFactory: () => T) => di.addSingleton(key, { useFactory });
const addAlias = <T>(key: Key<T>, target: Key<T>) => di.addAlias(key, target);
const addClosing = <T>(key: Token<T>, dispose: (instance: T) => void) => di.addScoped(key, { dispose });
const firstArgument = <T>(): Token<T> => typeArg<T>(0);
const repositoryOf = <T>(model: Type<T>) => di.resolve(generic(Repository, model));
exactly<Repository<User>>()(await repositoryOf(User));

interface Clock {
  now(): Date;
}
class SystemClock {
  now = () => new Date();
}
di.addSingleton(keyOf<Clock>(), { useClass: SystemClock });
exactly<Repository<User>>()(await di.resolve(keyOf<Repository<User>>()));
// @ts-expect-error a Pool is no Clock
di.addSingleton(keyOf<Clock>(), { useClass: Pool });
