import type { TypeArgument } from '../keys/generic.js';
import type { Key, Resolved, Type } from '../keys/key.js';
import type { OpenFunction, Uninferred } from '../keys/compiler-support.js';
import type { ArgumentFor, ArgumentsFor } from '../reflection/arguments.js';
import type { Allowable } from './provider.js';

/** Keys for some of the parameters, as in `{ 2: Url }`. */
export type KeysByPosition = { readonly [position: number]: Key };

/** An `inject` list, or none. */
export type InjectList = readonly Key[] | KeysByPosition | undefined;

/** The arguments that a list yields. `Extract` tells TypeScript 5.2 that they are still a list. */
type Given<D> = D extends readonly Key[] ? Extract<ArgumentsFor<D>, unknown[]> : never[];

/** A function for the list `D`. With `Open`, more parameters may follow the injected ones, for `withArgs` to fill. */
type Taking<D, Open, R> = [D] extends [undefined]
  ? OpenFunction<[], R>
  : Open extends true
    ? OpenFunction<Given<D>, R>
    : (...args: Given<D>) => R;

/** `F`, once the key's type is known. Otherwise the literals that a factory returns would be widened. */
type Once<T, F> = [T] extends [never] ? never : F;

/** What to do with an instance, however it was made. */
export interface LifecycleOptions<T> {
  /** A method's name, or a function given the instance. It finishes before any consumer sees the instance. */
  readonly init?: (unknown extends T ? string | symbol : keyof T) | ((instance: T) => unknown);
  /** The cleanup, in place of the instance's own disposer, or `false` for none. */
  readonly dispose?: ((instance: T) => unknown) | false;
  /** Run by `scope.commit()`. */
  readonly commit?: (instance: T) => unknown;
  /** The codes of hazards that are meant here, which then neither warn nor fail under `strict`. */
  readonly allow?: readonly Allowable[];
}

/** What to do about other registrations of the key. With none of these, a second one is an error. */
export interface DuplicateOptions {
  /** Replace an earlier registration. */
  readonly override?: boolean;
  /** Keep an earlier registration. */
  readonly ifAbsent?: boolean;
}

/** One case of a selector: a key to resolve, or how to build the instance. */
export type SelectorCase<T> =
  | Key<T>
  | (SourceOptions<T, T, undefined, false> & LifecycleOptions<T> & { inject?: InjectList });

/** Picks one of several providers. Only the chosen one is built. */
export interface Selector<T> {
  /** A key whose value, or a function whose result, names the case. */
  readonly on: Key | OpenFunction;
  readonly cases: Readonly<Record<string, SelectorCase<T>>>;
  /** For a name that is not among the cases. */
  readonly default?: SelectorCase<T>;
}

/** Where the instance comes from. Give at most one; with none, the key is its own class. */
export interface SourceOptions<T, R, D, Open> {
  /** Construct this class. */
  readonly useClass?: Key<R>;
  /** Call this function, sync or async. */
  readonly useFactory?: Once<T, Taking<D, Open, R | Promise<R> | (unknown extends T ? object : never)>>;
  /** A generator that yields the instance once. What follows the `yield` is its cleanup. */
  readonly useGenerator?: Once<T, Taking<D, Open, Iterator<R, unknown> | AsyncIterator<R, unknown>>>;
  /** This very value. For a singleton only, and not disposed unless `dispose` is given. */
  readonly useValue?: R;
  /** Construct this class, and call its `create()`. */
  readonly useFactoryClass?: Type<{ create(): R | Promise<R> }>;
  /** Call a method of another service, or take a member that is not a function. */
  readonly useMethod?: readonly [owner: Key, member: string | symbol];
  /** Pick a provider by a value known only at run time. */
  readonly useSelector?: Selector<T>;
  /** Load the class on first use. */
  readonly useImport?: () => Promise<Type<R>>;
}

/**
 * The options of `addSingleton`, `addScoped` and `addTransient`, for a key that resolves to `T`.
 *
 * @example
 * const options: ProviderOptions<Pool> = { useFactory: () => new Pool(), dispose: (pool) => pool.end() };
 */
export interface ProviderOptions<T = unknown, R = T, D = undefined, Open = false>
  extends SourceOptions<T, R, D, Open>, LifecycleOptions<T & Uninferred<R>>, DuplicateOptions {
  /** Keys for the parameters, in order. Or for some of them, as in `{ 2: Url }`, which leaves the rest to their types. */
  readonly inject?: D;
  /** For a scoped provider: the level of the scope that owns it. */
  readonly level?: string;
  /** One of several under this key, for `all(key)`. */
  readonly multi?: boolean;
  /** Refuse a `useValue` that is not an instance of the key's class. */
  readonly checkTypes?: boolean;
}

/** Shows up in the compiler's message when a list does not fit. */
export interface Mismatch<Parameters, Injected> {
  readonly 'the dependencies do not fit the parameters': { parameters: Parameters; injected: Injected };
}

type Leading<P extends unknown[], A> = {
  [I in keyof A]: I extends keyof P ? P[I] : number extends P['length'] ? P[number] : never;
};

/** What `typeArg` gives may be an object, such as a table, so it suits a parameter of any object type. */
type Widened<A, P> = [A] extends [TypeArgument]
  ? [TypeArgument] extends [A]
    ? P extends object
      ? P
      : A
    : A
  : A;

type WithObjects<P extends unknown[], A extends unknown[]> = {
  [I in keyof A]: I extends keyof P ? Widened<A[I], P[I]> : A[I];
};

type Fits<P extends unknown[], A extends unknown[], Open> = number extends A['length']
  ? unknown
  : WithObjects<P, A> extends (Open extends true ? Leading<P, A> : P)
    ? unknown
    : Mismatch<P, A>;

/** A static declaration may be a function that returns it, for import cycles. */
type Declared<C, Name extends string> =
  C extends Record<Name, infer V> ? (V extends () => infer R ? R : V) : undefined;

/** A constructor that takes nothing has no use for `static inject`, which it may only have inherited. */
type ListOf<C, P, D> = D extends KeysByPosition ? D : P extends [] ? undefined : Declared<C, 'inject'>;

/** Those of the arguments `A` that are neither a subtype nor a supertype of any of the parameters `P`. */
type Unrelated<A, P> = A extends P ? never : [Extract<P, A>] extends [never] ? A : never;

/** Without `as const` a list has no order and no length, so all that shows is a key that suits no parameter. */
type UnorderedFits<P extends unknown[], A> = P extends []
  ? unknown
  : [Unrelated<A, P[number]>] extends [never]
    ? unknown
    : Mismatch<P, Unrelated<A, P[number]>[]>;

type ListFits<P extends unknown[], L, Open> = L extends readonly Key[]
  ? number extends L['length']
    ? UnorderedFits<P, Exclude<ArgumentFor<L[number]>, TypeArgument>>
    : Fits<P, Given<L>, Open>
  : PositionsFit<P, L>;

/** The positions of `L` that are past the parameters `P`, or whose key does not fit. */
type MisfitPositions<P extends unknown[], L> = {
  [I in keyof L]: I extends number | `${number}`
    ? `${I}` extends keyof P
      ? ArgumentFor<L[I]> extends P[`${I}`]
        ? never
        : I
      : number extends P['length']
        ? never
        : I
    : never;
}[keyof L];

type PositionsFit<P extends unknown[], L> = L extends KeysByPosition
  ? [MisfitPositions<P, L>] extends [never]
    ? unknown
    : { 'inject does not fit the parameter at': MisfitPositions<P, L> }
  : unknown;

/** `unknown` if keys by position fit function `F`. An array is checked by typing the function's parameters. */
export type FactoryFits<F, D> = D extends readonly Key[] | undefined
  ? unknown
  : F extends (...args: infer P) => unknown
    ? PositionsFit<P, D>
    : unknown;

/** The public fields that `static injectProperties` would set to the wrong type. */
type Misfits<T, Keys> = {
  [Name in keyof Keys & keyof T]: ArgumentFor<Keys[Name]> extends T[Name] ? never : Name;
}[keyof Keys & keyof T];

type FieldsFit<Names> = [Names] extends [never]
  ? unknown
  : { 'injectProperties does not fit the field': Names };

/** `unknown` if what class `C` is to be given fits it, or if there is nothing to check. */
export type ClassFits<C, D, Open> = C extends abstract new (...args: infer P) => infer T
  ? ListFits<P, ListOf<C, P, D>, Open> & FieldsFit<Misfits<T, Declared<C, 'injectProperties'>>>
  : unknown;

/** `unknown` if `[Owner, 'member']` yields a `T` from the list `D`. */
export type MethodFits<M, T, D, Open> = M extends readonly [infer Owner, infer Name]
  ? unknown extends Resolved<Owner>
    ? unknown
    : Name extends keyof Resolved<Owner>
      ? Resolved<Owner>[Name] extends (...args: infer P) => infer R
        ? Awaited<R> extends T
          ? Fits<P, Given<D>, Open> & IsAwaited<Resolved<Owner>[Name], T>
          : { 'the method must return': T }
        : Resolved<Owner>[Name] extends T
          ? unknown
          : { 'the member must be': T }
      : { 'the member must be one of': keyof Resolved<Owner> }
  : unknown;

/** A query builder's type passes for a promise, but has more members than a promise would. */
type Queries<R> = R extends PromiseLike<unknown> ? (Promise<Awaited<R>> extends R ? never : R) : never;

/** `unknown`, unless function `F` returns a thenable that would be injected, unawaited, as a `T`. */
export type IsAwaited<F, T> = unknown extends T
  ? unknown
  : [Extract<T, { then: unknown }>] extends [never]
    ? F extends (...args: never[]) => infer R
      ? unknown extends R
        ? unknown
        : [Queries<R>] extends [never]
          ? unknown
          : { 'only a native promise is awaited, so make this function async': true }
      : unknown
    : unknown;
