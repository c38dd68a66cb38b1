import { invalidArgument } from '../errors/usage.js';
import { derive, hasForm } from './derived-key.js';
import type {
  Argument,
  ForStated,
  ForUnshown,
  ForUnshownObject,
  Stands,
  StateTheType,
} from './generic-types.js';
import type { Key, Resolved, Token } from './key.js';
import type { Uninferred } from './compiler-support.js';

/** What `typeArg` resolves to unless told otherwise: it fits a `Type<T>` or a `Key<T>` for every `T`. */
export type TypeArgument = (new (...args: never[]) => never) & Token<never>;

/**
 * The key of a closed generic. Equal arguments give the same key. The type follows by itself when the type
 * arguments are the leading constructor parameters; otherwise state it: `generic(Cache<User>, User)`.
 * An argument may be an object, such as a Drizzle table or a Mongoose model. It is told apart by identity.
 *
 * @example
 * di.addScoped(Repository);
 * const users = await scope.resolve(generic(Repository, User)); // Repository<User>
 * const orders = await scope.resolve(generic(TableRepository, ordersTable));
 */
export function generic(open: Key, first: Token<TypeArgument>, ...rest: Argument[]): Token<never>;
export function generic(
  open: Key,
  first: Argument,
  second: Token<TypeArgument>,
  ...rest: Argument[]
): Token<never>;
export function generic<C extends Key>(open: C & ForUnshown<C>, ...args: [Key, ...Key[]]): StateTheType;
export function generic<A, R>(open: abstract new (a: Stands<A>, ...rest: never[]) => R, a: Key<A>): Token<R>;
export function generic<A, B, R>(
  open: abstract new (a: Stands<A>, b: Stands<B>, ...rest: never[]) => R,
  a: Key<A>,
  b: Key<B>,
): Token<R>;
export function generic<A, B, C, R>(
  open: abstract new (a: Stands<A>, b: Stands<B>, c: Stands<C>, ...rest: never[]) => R,
  a: Key<A>,
  b: Key<B>,
  c: Key<C>,
): Token<R>;
export function generic<C extends Key>(
  open: C & ForUnshownObject<C>,
  ...args: [Argument, ...Argument[]]
): StateTheType;
export function generic<A extends object, R>(
  open: abstract new (a: A, ...rest: never[]) => R,
  a: A,
): Token<R>;
export function generic<A extends object, B extends object, R>(
  open: abstract new (a: A, b: B, ...rest: never[]) => R,
  a: A,
  b: B,
): Token<R>;
export function generic<A extends object, B extends object, C extends object, R>(
  open: abstract new (a: A, b: B, c: C, ...rest: never[]) => R,
  a: A,
  b: B,
  c: C,
): Token<R>;
export function generic<C extends Key>(
  open: C & ForStated<C>,
  ...args: [Argument, ...Argument[]]
): Token<Resolved<C>>;
export function generic(open: Key, ...args: Argument[]): Token | StateTheType {
  if (args.length === 0) {
    throw invalidArgument('generic() needs at least one type argument.', 'Write generic(Repository, User).');
  }
  return closeGeneric(open, args as Key[]);
}

export function closeGeneric(open: Key, args: readonly Key[]): Token {
  // The name always goes outside, so that both ways to write a named generic give one key.
  return hasForm(open, 'named')
    ? derive('named', [closeGeneric(open.parts[0]!, args)], open.detail)
    : derive('generic', [open, ...args]);
}

/** Splits a closed generic, named or not, into the key of its open registration and its arguments. */
export function splitGeneric(key: Key): { open: Key; args: readonly Key[] } | undefined {
  if (hasForm(key, 'generic')) return { open: key.parts[0]!, args: key.parts.slice(1) };
  if (!hasForm(key, 'named')) return undefined;
  const inner = splitGeneric(key.parts[0]!);
  return inner && { open: derive('named', [inner.open], key.detail), args: inner.args };
}

/** The class or token underneath any names and type arguments. */
export function baseOf(key: Key): Key {
  return hasForm(key, 'generic') || hasForm(key, 'named') ? baseOf(key.parts[0]!) : key;
}

/**
 * In the dependencies of an open generic: its type argument at this index, the key or object itself.
 *
 * @example
 * class Repository<T> {
 *   static inject = [typeArg(0), generic(Cache, typeArg(0))] as const;
 *   constructor(readonly model: Type<T>, readonly cache: Cache<T>) {}
 * }
 */
export function typeArg<T = TypeArgument>(index: number): Token<Uninferred<T>> {
  if (!Number.isInteger(index) || index < 0) {
    throw invalidArgument('typeArg() takes a whole number from 0.', 'The first type argument is typeArg(0).');
  }
  return derive('typeArg', [], index);
}

/**
 * In the dependencies of an open generic: an instance of one of its type arguments.
 *
 * @example
 * class Logged<T> {
 *   static inject = [instanceOf(typeArg(0))] as const;
 *   constructor(readonly inner: T) {}
 * }
 */
export function instanceOf<T = never>(argument: Token<Key<T>>): Token<T> {
  if (!hasForm(argument, 'typeArg')) {
    throw invalidArgument(
      'instanceOf() takes a typeArg(n).',
      'Any other key resolves to an instance as it is.',
    );
  }
  return derive('instanceOf', [argument]);
}
