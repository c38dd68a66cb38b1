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
 * Where one cached instance is kept. A scope's cells form a list, the newest first. Every literal, in generated code
 * too, has the fields in this order, so that they share one shape.
 */
export interface Cell {
  readonly slot: Slot;
  value: unknown;
  readonly next: Cell | undefined;
}

export function isReady(value: unknown): boolean {
  return !(value instanceof Unready);
}
