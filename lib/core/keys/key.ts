import { announceCopy } from '../errors/copies.js';

declare const resolvesTo: unique symbol;

/**
 * A class, abstract or not, whose instances are `T`.
 *
 * @example
 * class Repository<T> {
 *   constructor(readonly model: Type<T>) {}
 * }
 */
export type Type<T = unknown> = abstract new (...args: never[]) => T;

/**
 * A generic class that infers its type arguments from optional parameters, as `prisma-client-js`'s client does. Matched
 * against `Type`, it would infer `never` from them, and then not fit its own instances.
 */
type DefaultedType<T> = abstract new () => T;

/**
 * A class that `new` can be called on with no arguments. As a parameter of a generic, it is filled like a `Type<T>`.
 *
 * @example
 * class Repository<T> {
 *   constructor(readonly model: Constructor<T>) {}
 *   create(): T { return new this.model(); }
 * }
 */
export type Constructor<T = unknown> = new () => T;

/**
 * A key that is not a class. It comes from `token`, `generic`, `named` and the other key functions.
 *
 * @example
 * const Port: Token<number> = token<number>('Port');
 */
export abstract class Token<T = unknown> {
  declare readonly [resolvesTo]: T;
  /** How errors and graphs show this key. It plays no part in matching. */
  abstract readonly name: string;
}

announceCopy(Token);

/**
 * Anything that the container can be asked for.
 *
 * @example
 * const load = <T>(key: Key<T>): Promise<T> => di.resolve(key);
 */
export type Key<T = unknown> = Type<T> | DefaultedType<T> | Token<T> | string | symbol;

/**
 * What a key resolves to.
 *
 * @example
 * type Port = Resolved<typeof Port>; // number
 */
export type Resolved<K> =
  K extends Token<infer T> ? T : K extends Type<infer T> ? T : K extends DefaultedType<infer T> ? T : unknown;

export function isKey(candidate: unknown): candidate is Key {
  const type = typeof candidate;
  return type === 'function' || type === 'string' || type === 'symbol' || candidate instanceof Token;
}
