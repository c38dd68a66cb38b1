import type { Failure } from '../errors/failure.js';
import type { Node } from '../planning/node.js';
import { Unready } from '../scopes/cell.js';
import type { ScopeState, Work } from '../scopes/scope-state.js';

export interface Waiter {
  /** Called once `pending` is done. Must not throw. */
  wake(pending: Pending): void;
}

/**
 * An instance that is on its way. It is not a promise, because a promise would swallow an instance that has
 * a `then` member, and because a failure that nobody waits for is no unhandled rejection.
 */
export abstract class Pending extends Unready implements Work {
  readonly node: Node;
  readonly state: ScopeState;
  done = false;
  value: unknown = undefined;
  failure: Failure | undefined = undefined;
  /** What it has had to wait for, to find cycles and to name the async provider. */
  waitsOn: Pending[] | undefined = undefined;
  previousWork: Work | undefined = undefined;
  nextWork: Work | undefined = undefined;
  #first: Waiter | undefined = undefined;
  #others: Promise<void> | undefined = undefined;
  #wakeOthers: (() => void) | undefined = undefined;

  constructor(node: Node, state: ScopeState) {
    super();
    this.node = node;
    this.state = state;
  }

  get holds(): boolean {
    return false;
  }

  get label(): string {
    return `building ${this.node.name}`;
  }

  /** Whether it runs in the async context of whoever started it. */
  get keepsContext(): boolean {
    return true;
  }

  /** Wakes a waiter that does not care in which async context. */
  notify(waiter: Waiter): void {
    if (this.#first === undefined) this.#first = waiter;
    else this.#notifyThroughPromise(waiter);
  }

  /**
   * Wakes a waiter that will go on to run user code. A promise brings the waiter's own async context back, so
   * that one request never builds under another's. Within one scope a direct call does as well, and is faster.
   */
  protected waitFor(this: Pending & Waiter, other: Pending): void {
    this.needs(other);
    if (other.state === this.state && this.state.parent !== undefined && other.keepsContext)
      other.notify(this);
    else other.#notifyThroughPromise(this);
  }

  needs(other: Pending): void {
    if (this.waitsOn === undefined) this.waitsOn = [other];
    else this.waitsOn.push(other);
  }

  /** Settles when it is done, and carries no value. */
  outcome(): Promise<void> {
    return new Promise((resolve, reject) => {
      const wake = (): void => (this.failure ? reject(this.failure.toError()) : resolve());
      if (this.done) wake();
      else this.notify({ wake });
    });
  }

  #notifyThroughPromise(waiter: Waiter): void {
    this.#others ??= new Promise((resolve) => (this.#wakeOthers = resolve));
    void this.#others.then(() => waiter.wake(this));
  }

  protected settle(value: unknown, failure?: Failure): void {
    this.done = true;
    this.value = value;
    this.failure = failure;
    this.waitsOn = undefined;
    this.#wakeOthers?.();
    this.#first?.wake(this);
    this.#first = undefined;
    this.state.removeWork(this);
  }
}

export function unfinished(pending: Pending): Pending[] {
  return pending.waitsOn?.filter((other) => !other.done) ?? [];
}
