import type { Failure } from '../errors/failure.js';
import type { Slot } from '../planning/slot.js';

/** Stands in for an instance that is not there. One base class, so that one test tells them from instances. */
export class Unready {}

/** The instance is being built further up the call stack, so to ask for it is a cycle. */
export const BUILDING: Unready = new Unready();

/** The last attempt failed, and the next one starts afresh. */
export class Vacant extends Unready {
  readonly failure: Failure;

  constructor(failure: Failure) {
    super();
    this.failure = failure;
  }
}

/**
 * Where one cached instance is kept. A scope's cells form a list, the newest first.
 *
 * A class, like `Resource`, because V8 allocates a literal in its old space once it has seen a burst of them
 * survive. A dead cell there would keep each later request's instances until the next full collection.
 */
export class Cell {
  readonly slot: Slot;
  value: unknown;
  readonly next: Cell | undefined;

  constructor(slot: Slot, value: unknown, next: Cell | undefined) {
    this.slot = slot;
    this.value = value;
    this.next = next;
  }
}

export function isReady(value: unknown): boolean {
  return !(value instanceof Unready);
}
