let isNativePromise: ((value: unknown) => boolean) | undefined;

/** Also true of a promise from another realm, as those of Node's own modules are under Jest. Never of a mere thenable. */
export function isPromise(value: unknown): value is Promise<unknown> {
  if (value instanceof Promise) return true;
  // An object of this realm needs no closer look.
  if (typeof value !== 'object' || value === null || value instanceof Object) return false;
  isNativePromise ??= globalThis.process?.getBuiltinModule?.('node:util').types.isPromise ?? (() => false);
  return isNativePromise(value);
}

/** `undefined` for a proxy that throws when it is asked for `then`. */
export function isThenable(value: unknown): boolean | undefined {
  try {
    return typeof (value as { then?: unknown } | undefined)?.then === 'function';
  } catch {
    return undefined;
  }
}
