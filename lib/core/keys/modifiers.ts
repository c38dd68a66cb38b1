import { invalidArgument } from '../errors/usage.js';
import { derive, DerivedKey } from './derived-key.js';
import type { Key, Token } from './key.js';

/**
 * A dependency that is built on first use, and then remembered.
 *
 * @example
 * constructor(private readonly mailer: Lazy<Mailer>) {}
 */
export interface Lazy<T> {
  /** The instance, built now if need be. */
  get(): Promise<T>;
  /** The same without waiting. Throws if building it has something left to await. */
  getSync(): T;
}

/**
 * One of several registrations of a key. Use it both to register and to ask.
 *
 * @example
 * di.addSingleton(named(Cache, 'primary'), { useClass: RedisCache });
 */
export function named<T>(key: Key<T>, name: string): Token<T> {
  if (typeof name !== 'string') {
    throw invalidArgument('named() takes a key and a string.', "Write named(Cache, 'primary').");
  }
  return derive('named', [key], name);
}

/**
 * Every registration of a key, in order: plain, `multi` and named ones, and those of its subclasses.
 *
 * @example
 * const plugins = await di.resolve(all(Plugin)); // Plugin[]
 */
export function all<T>(key: Key<T>): Token<T[]> {
  return derive('all', [key]);
}

/**
 * `undefined` when the key has no provider, so that a parameter's default applies.
 *
 * @example
 * di.addSingleton(Api, { inject: [optional(Metrics)] });
 */
export function optional<T>(key: Key<T>): Token<T | undefined> {
  return derive('optional', [key]);
}

/**
 * A handle that builds the key on first use. It breaks a cycle, but the lifetime rules still apply.
 *
 * @example
 * di.addScoped(Orders, { inject: [lazy(Mailer)] });
 */
export function lazy<T>(key: Key<T>): Token<Lazy<T>> {
  return derive('lazy', [key]);
}

/**
 * A fixed argument in an `inject` list.
 *
 * @example
 * di.addSingleton(Cache, { inject: [value(60_000)] });
 */
export function value<const T>(fixed: T): Token<Writable<T>> {
  return new DerivedKey('value', [], fixed);
}

/** Keeps literal types, yet lets `value([1, 2])` fit a `number[]`. */
type Writable<T> = T extends readonly unknown[]
  ? { -readonly [I in keyof T]: Writable<T[I]> }
  : T extends Record<string, unknown>
    ? { -readonly [P in keyof T]: Writable<T[P]> }
    : T;

/**
 * A new transient, given these arguments after its injected ones.
 *
 * @example
 * di.addTransient(Report, { inject: [Database] }); // constructor(db: Database, title: string)
 * const report = await scope.resolve(withArgs(Report, 'December'));
 */
export function withArgs<T>(key: Key<T>, ...args: unknown[]): Token<T> {
  return new DerivedKey('withArgs', [key], args);
}
