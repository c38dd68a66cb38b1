// A function with markers that a framework calls by itself, because `handler` was forgotten.
import { plainStop } from '../errors/failure.js';
import { unwrappedHandler } from '../errors/hazards.js';
import type { Warnings } from '../errors/warnings.js';
import { callableOf } from '../reflection/callable.js';

/** Whether this many arguments fill the place of what is certainly a marker. The source is read once. */
export function skipsMarker(fn: unknown, argumentCount: number): boolean {
  return typeof fn === 'function' && (callableOf(fn).signature.named[0] ?? Infinity) < argumentCount;
}

export function reportUnwrapped(warnings: Warnings, fn: Function, route: string | undefined): void {
  const callable = callableOf(fn);
  const name = callable.name || '(anonymous function)';
  // Anonymous functions can share a message, and one function can serve many routes.
  warnings.report(unwrappedHandler(name, route), [plainStop(name)], callable.source);
}
