import type { Key, Resolved } from '../keys/key.js';
import type { Accepted } from '../keys/token.js';
import type { ClassFits, InjectList, MethodFits, ProviderOptions } from './options.js';

type Source = Extract<keyof ProviderOptions, `use${string}`>;

/** Lets the compiler see which class (`C`, `F`, `I`), method and options were written, to check them. */
type Written<C, F, I, M, U extends PropertyKey, T, D, Open> = {
  readonly useClass?: C & ClassFits<NoInfer<C>, D, Open>;
  readonly useFactoryClass?: F & ClassFits<NoInfer<F>, D, false>;
  readonly useImport?: (() => Promise<I>) & ClassFits<NoInfer<I>, D, Open>;
  readonly useMethod?: M & MethodFits<NoInfer<M>, T, D, Open>;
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
>(
  key: K & ([Extract<NoInfer<U>, Source>] extends [never] ? ClassFits<NoInfer<K>, D, Open> : unknown),
  options?: ProviderOptions<NoInfer<Resolved<K>>, R, D, Open> &
    Written<C, F, I, M, U, Accepted<K>, D, Open> &
    More,
) => Result;
