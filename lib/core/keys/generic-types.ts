// How `generic` finds the type of a closed form, and refuses to settle for `unknown`.
import type { Key, Token, Type } from './key.js';

/** Fits a parameter declared as `Type<T>` or as `Key<T>`, so that `T` is inferred from it. */
export type Stands<T> = Type<T> & Token<T>;

/** Not a key, so that using it is an error that shows the fix. */
export interface StateTheType {
  readonly 'the constructor does not show the type arguments, so write generic(Cache<User>, User)': true;
}

type Statics<C> = { [Name in keyof C]: C[Name] };

/** A constructor of one fixed result can stand in for `Cache<User>`, but not for a bare `Cache`. */
type IsBare<C> = C extends abstract new (...args: infer P) => infer R
  ? Statics<C> & (new (...args: P) => R) extends C
    ? false
    : Statics<C> & (new (...args: unknown[]) => never) extends C
      ? true
      : false
  : false;

/** Whether the first parameter is for a class itself, as a `Type<T>`, a `Constructor<T>` or a Mongoose model is. */
type StartsWithType<C> = C extends abstract new (...args: infer P) => unknown
  ? unknown extends P[0]
    ? false
    : Stands<never> extends P[0]
      ? true
      : P[0] extends Type
        ? true
        : false
  : false;

type TakesNothing<C> = C extends abstract new (...args: infer P) => unknown
  ? [] extends P
    ? true
    : false
  : false;

/** A type argument: a key, or an object such as a Drizzle table. */
export type Argument = Key | object;

export type ForUnshownObject<C> = [IsBare<C>, TakesNothing<C>] extends [true, true] ? unknown : never;

export type ForUnshown<C> = [IsBare<C>, StartsWithType<C>] extends [true, false] ? unknown : never;

export type ForStated<C> = IsBare<C> extends true ? StateTheType : unknown;
