import type { Key, Resolved } from '../keys/key.js';
import type { Uninferred } from '../keys/compiler-support.js';
import type { Accepted } from '../keys/token.js';
import type {
  ClassFits,
  FactoryFits,
  InjectList,
  IsAwaited,
  MethodFits,
  ProviderOptions,
} from './options.js';

type Source = Extract<keyof ProviderOptions, `use${string}`>;

type CreateOf<F> = F extends abstract new (...args: never[]) => { create: infer Create } ? Create : unknown;

/** Lets the compiler see which class (`C`, `F`, `I`), factory, method and options were written, to check them. */
type Written<C, Fn, F, I, M, N, U extends PropertyKey, T, D, Open> = {
  readonly useClass?: C & ClassFits<Uninferred<C>, D, Open>;
  readonly useFactory?: Fn & IsAwaited<Uninferred<Fn>, T> & FactoryFits<Uninferred<Fn>, D>;
  readonly useFactoryClass?: F & ClassFits<Uninferred<F>, D, false> & IsAwaited<CreateOf<Uninferred<F>>, T>;
  readonly useImport?: (() => Promise<I>) & ClassFits<Uninferred<I>, D, Open>;
  readonly useMethod?: M & readonly [unknown, N] & MethodFits<Uninferred<M>, T, D, Open>;
} & { readonly [Option in U]?: unknown };

/**
 * The type of `addSingleton` and its kin. It is a single signature, not overloads, so that a mistake gets
 * one plain message and callbacks always get their parameter types.
 */
export type Register<Result, Open extends boolean = false, More = unknown> = <
  K extends Key,
  R extends Accepted<K> = Accepted<K>,
  const D extends InjectList = undefined,
  C = unknown,
  F = unknown,
  I = unknown,
  const M = unknown,
  U extends keyof ProviderOptions | keyof More = never,
  // Under TypeScript 5.2, `const M` alone would widen the method's name to `string`.
  N extends string | symbol = string | symbol,
  Fn = unknown,
>(
  key: K & ([Extract<Uninferred<U>, Source>] extends [never] ? ClassFits<Uninferred<K>, D, Open> : unknown),
  options?: ProviderOptions<Uninferred<Resolved<K>>, R, D, Open> &
    Written<C, Fn, F, I, M, N, U, Accepted<K>, D, Open> &
    More,
) => Result;
