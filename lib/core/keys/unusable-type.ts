import type { Key } from './key.js';
import { TypeReference } from './type-reference.js';

/** Stands for a parameter or a field that has no key. That is an error only once something needs it. */
export class UnusableType extends TypeReference {
  constructor(
    readonly name: string,
    override readonly problem: string,
    /** It is written to be injected, so it cannot be meant for `withArgs`. */
    readonly isInjected = false,
  ) {
    super();
  }

  dereference(): Key {
    return this;
  }
}

/** Whether a key stands for a parameter that the caller may mean to fill, through `withArgs`. */
export function mayAwaitArgument(key: Key): boolean {
  return key instanceof UnusableType && !key.isInjected;
}
