let isNativePromise: ((value: unknown) => boolean) | undefined;

/** Also true of a promise from another realm, as those of Node's own modules are under Jest. Never of a mere thenable. */
export function isPromise(value: unknown): value is Promise<unknown> {
  if (value instanceof Promise) return true;
  // An object of this realm needs no closer look.
  if (typeof value !== 'object' || value === null || value instanceof Object) return false;
  isNativePromise ??= globalThis.process?.getBuiltinModule?.('node:util').types.isPromise ?? (() => false);
  return isNativePromise(value);
}

/** A step's result that is final as it is, even if it is a promise or has a `then`. */
export class Untouched {
  readonly value: unknown;
  /** It is a member of another service, and so that service's to clean up. */
  readonly isBorrowed: boolean;

  constructor(value: unknown, isBorrowed = false) {
    this.value = value;
    this.isBorrowed = isBorrowed;
  }
}

export function unwrap(result: unknown): unknown {
  return result instanceof Untouched ? result.value : result;
}
