import type { Key } from '../keys/key.js';
import { type Signature, signatureOf } from './signature.js';
import { sourceOf } from './tokenize.js';

export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

/** How to call a function with injection. */
export interface Callable {
  /** The function underneath `injected` or the wrapper of a method. */
  readonly fn: AnyFunction;
  /** The keys of its leading parameters, from `injected`. */
  readonly keys: readonly Key[] | undefined;
  /** The function as the user holds it, which has the name to show. */
  readonly handle: Function;
  readonly source: string;
  readonly signature: Signature;
  /** Declared with `async`, as a function or as a generator. */
  readonly async: boolean;
}

const callables = new WeakMap<Function, Callable>();

export function callableOf(fn: Function): Callable {
  return callables.get(fn) ?? declareCallable(fn, fn, undefined);
}

/** Records that an injected call of `handle` is a call of `fn`. */
export function declareCallable(handle: Function, fn: Function, keys: readonly Key[] | undefined): Callable {
  const inner = handle === fn ? undefined : callableOf(fn);
  const callable = inner
    ? { ...inner, handle, keys: keys ? [...(inner.keys ?? []), ...keys] : inner.keys }
    : read(fn as AnyFunction);
  callables.set(handle, callable);
  return callable;
}

function read(fn: AnyFunction & { [Symbol.toStringTag]?: string }): Callable {
  const source = sourceOf(fn);
  const tag = fn[Symbol.toStringTag];
  const async = tag === 'AsyncFunction' || tag === 'AsyncGeneratorFunction';
  return { fn, handle: fn, keys: undefined, source, signature: signatureOf(source), async };
}
