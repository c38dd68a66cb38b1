import type { Key } from '../keys/key.js';
import type { MarkerKeys } from './marker-keys.js';
import { HIDDEN_SOURCE, type Signature, signatureOf } from './signature.js';
import { sourceOf } from './tokenize.js';

export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

/** How to call a function with injection. */
export interface Callable {
  /** The function to call: the one underneath `injected`, or underneath an instance's own copy of a method. */
  readonly fn: AnyFunction;
  /** The keys of its leading parameters, from `injected`. */
  readonly keys: readonly Key[] | undefined;
  /** The name to show. */
  readonly name: string;
  readonly source: string;
  readonly signature: Signature;
  /** `fn` is a decorator's wrapper or a stub, and `signature` is that of the method that the class declares. */
  readonly isWrapper: boolean;
  /** What its markers have named, once a call has had to wait for one. */
  markerKeys: MarkerKeys | undefined;
}

const callables = new WeakMap<Function, Callable | (() => Callable)>();

export function callableOf(fn: Function): Callable {
  let callable = callables.get(fn);
  if (callable === undefined) callables.set(fn, (callable = read(fn as AnyFunction)));
  return typeof callable === 'function' ? callable() : callable;
}

/** Records what an injected call of `standIn` calls. Give a function where that can change. */
export function declareCallable(standIn: Function, callable: Callable | (() => Callable)): void {
  callables.set(standIn, callable);
}

/** The function that stands in for `new` has no source of its own. */
export function isConstructor({ source }: Callable): boolean {
  return source === '';
}

/** Declared with `async`, as a function or as a generator. */
export function isAsync({ fn, signature, isWrapper }: Callable): boolean {
  const tag: unknown = Reflect.get(fn, Symbol.toStringTag);
  return tag === 'AsyncFunction' || tag === 'AsyncGeneratorFunction' || (isWrapper && signature.async);
}

/** How many arguments a caller may pass without filling the place of a marker. Infinite for `(...args)`. */
export function arityOf({ fn, keys, signature, isWrapper }: Callable): number {
  const isStated =
    signature === HIDDEN_SOURCE || (!isWrapper && !signature.async && signature.arity < Infinity);
  return Math.max(0, (isStated ? fn.length : signature.arity) - (keys?.length ?? 0));
}

function read(fn: AnyFunction): Callable {
  const source = sourceOf(fn);
  return {
    fn,
    keys: undefined,
    name: fn.name,
    source,
    signature: signatureOf(source),
    isWrapper: false,
    markerKeys: undefined,
  };
}
