import { calledDirectly, invalidArgument } from '../errors/usage.js';
import type { Key } from '../keys/key.js';
import type { ArgumentsFor } from './arguments.js';
import { callableOf, declareCallable } from './callable.js';

/** Holds `[fn, keys]` on the result of `injected`, for a deployment, which has to see the parameter that its input lands on. */
export const INJECTED = 'scopewire.injected';

/**
 * What `resolve(fn)` gives: the same parameters, and a promise of the result.
 *
 * @example
 * const send: Injected<typeof welcome> = await di.resolve(welcome);
 */
export type Injected<F> = F extends (this: infer This, ...args: infer A) => infer R
  ? unknown extends This
    ? (...args: A) => Promise<Awaited<R>>
    : (this: This, ...args: A) => Promise<Awaited<R>>
  : never;

/** Accepts anything until the compiler has typed an inline function, which it does after a first look at the arguments. */
export type ParametersOf<F extends (...args: never[]) => unknown> =
  Parameters<F> extends never[]
    ? number extends Parameters<F>['length']
      ? unknown[]
      : Parameters<F>
    : Parameters<F>;

/** The parameters that are left once each key has taken one. */
type After<P extends unknown[], D> = D extends readonly [unknown, ...infer Keys]
  ? P extends []
    ? []
    : P extends [unknown?, ...infer Rest]
      ? After<Rest, Keys>
      : []
  : P;

/**
 * Gives a function its leading parameters from a list of keys. The caller passes the rest.
 *
 * @example
 * const welcome = injected([Mailer], async (mailer, name: string) => mailer.send(name));
 * await di.run(welcome, 'Ada');
 */
export function injected<
  const D extends readonly Key[],
  F extends (...args: [...ArgumentsFor<D>, ...never[]]) => unknown,
>(keys: D, fn: F): (...args: After<Parameters<F>, D>) => ReturnType<F> {
  if (!Array.isArray(keys) || typeof fn !== 'function') {
    throw invalidArgument(
      'injected() takes a list of keys and a function.',
      'Write injected([Mailer], (mailer) => …).',
    );
  }
  const handle = (): never => {
    throw calledDirectly(fn.name || 'This function');
  };
  // Frameworks tell kinds of handler apart by their length.
  Object.defineProperties(handle, {
    name: { value: fn.name },
    length: { value: Math.max(0, fn.length - keys.length) },
    [Symbol.for(INJECTED)]: { value: [fn, keys] },
  });
  const inner = callableOf(fn);
  declareCallable(handle, { ...inner, keys: [...(inner.keys ?? []), ...keys] });
  return handle;
}
