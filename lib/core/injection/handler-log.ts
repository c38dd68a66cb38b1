// Remembers, weakly, which handlers may be a container's. `handler(fn)` is given no container, so for most of them all
// that is known is which `requestScope(di)` calls were made beside them.
import type { Key } from '../keys/key.js';
import { CallOrigin } from './call-origin.js';
import type { Claim, Handler } from './handler.js';

/** `scopewire check` puts an array here before it loads a module, to keep all that the module makes. */
const KEPT = /* @__PURE__ */ Symbol.for('scopewire.handlers');

/** One call of `requestScope`. */
export interface Mount {
  readonly log: HandlerLog;
  readonly origin: CallOrigin;
  /** How many of its batch's handlers were made before it. */
  readonly after: number;
}

/** The handlers and mounts that one run of synchronous code has made. It lives as long as one of those handlers. */
export class Batch {
  readonly handlers: Handler[] = [];
  readonly mounts: Mount[] = [];
}

let current: Batch | undefined;
let containersMade = 0;

export function logHandler(handler: Handler): Handler {
  const batch = (handler.batch = currentBatch());
  batch.handlers.push(handler);
  return handler;
}

function currentBatch(): Batch {
  if (current !== undefined) return current;
  const batch = (current = new Batch());
  const kept = Reflect.get(globalThis, KEPT) as unknown[] | undefined;
  kept?.push(batch);
  void Promise.resolve().then(() => {
    current = undefined;
    // Handlers that are made during a request must not keep each other alive.
    if (batch.mounts.length === 0 && kept === undefined) batch.handlers.length = 0;
  });
  return batch;
}

/** Every batch since a command began to keep them. Another copy of the package may have added its own. */
export function keptBatches(): Batch[] {
  const kept = Reflect.get(globalThis, KEPT) as unknown[] | undefined;
  return kept?.filter((batch) => batch instanceof Batch) ?? [];
}

/** Not counting forks. */
export function countContainers(): number {
  return containersMade;
}

/** One container's handlers. */
export class HandlerLog {
  /** Those that are known to be its own. */
  readonly claimed = new WeakList<Handler>();
  /** The batches in which it was given to `requestScope`. */
  readonly batches = new WeakList<Batch>();
  /** What an adapter has to say of handlers that may not have been made yet. */
  readonly unchecked = new Set<string>();
  /** Whether its container has a provider for a key. */
  readonly provides: (key: Key) => boolean;
  /** That of the container which this one is a fork of. */
  parent: HandlerLog | undefined = undefined;
  /** The levels that a request's scope and those above it can have. Unknown until `requestScope` has been called. */
  levels: readonly string[] | undefined = undefined;

  constructor(provides: (key: Key) => boolean) {
    this.provides = provides;
    containersMade++;
  }

  /** Like its registrations, a fork has the handlers that were there when it was made. */
  forkFrom(parent: HandlerLog): void {
    this.parent = parent;
    this.levels = parent.levels;
    this.claimed.copy(parent.claimed);
    this.batches.copy(parent.batches);
    containersMade--;
  }

  claim(handler: Handler, claim: Claim): void {
    handler.claim = claim;
    this.claimed.add(handler);
  }

  mount(levels: readonly string[]): void {
    this.levels = [...new Set([...(this.levels ?? []), ...levels])];
    const batch = currentBatch();
    batch.mounts.push({ log: this, origin: new CallOrigin(), after: batch.handlers.length });
    this.batches.add(batch);
  }
}

const FIRST_SWEEP = 64;

class WeakList<T extends object> {
  #references: WeakRef<T>[] = [];
  #sweepAt = FIRST_SWEEP;

  add(item: T): void {
    if (this.#references.push(new WeakRef(item)) < this.#sweepAt) return;
    this.#references = this.#references.filter((reference) => reference.deref() !== undefined);
    this.#sweepAt = FIRST_SWEEP + 2 * this.#references.length;
  }

  copy(other: WeakList<T>): void {
    this.#references = [...other.#references];
  }

  values(): T[] {
    return this.#references.flatMap((reference) => reference.deref() ?? []);
  }
}
