import { calledDirectly, invalidArgument } from '../errors/usage.js';
import type { Key } from '../keys/key.js';
import type { ArgumentsFor } from './arguments.js';
import { declareCallable } from './callable.js';

/**
 * What `resolve(fn)` gives: the same parameters, and a promise of the result.
 *
 * @example
 * const send: Injected<typeof welcome> = await di.resolve(welcome);
 */
export type Injected<F> = F extends (...args: infer A) => infer R
  ? (...args: A) => Promise<Awaited<R>>
  : never;

/**
 * Gives a function its leading parameters from a list of keys. The caller passes the rest.
 *
 * @example
 * const welcome = injected([Mailer], async (mailer, name: string) => mailer.send(name));
 * await di.run(welcome, 'Ada');
 */
export function injected<const D extends readonly Key[], A extends unknown[], R>(
  keys: D,
  fn: (...args: [...NoInfer<ArgumentsFor<D>>, ...A]) => R,
): (...args: A) => R {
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
  });
  declareCallable(handle, fn, [...keys]);
  return handle;
}
