/**
 * How many of a framework's arguments a function takes. An argument wins over a `Dependency()` default, so
 * it must not be given more. A wrapper written as `(...args)` has a length of 0, and wants everything.
 */
export function arityOf(fn: (...args: never[]) => unknown): number {
  return /^[^(=]*\([\w\s$,]*\.\.\./.test(Function.prototype.toString.call(fn)) ? Infinity : fn.length;
}
