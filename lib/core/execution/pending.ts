import type { Failure } from '../errors/failure.js';
import type { Node } from '../planning/node.js';
import { type Cell, Unready } from '../scopes/cell.js';
import type { ScopeState, Work } from '../scopes/scope-state.js';
import type { Arrival } from './arrival.js';

export interface Waiter {
  /** Called once `pending` is done. Must not throw. */
  wake(pending: Pending): void;
}

/** Each waiter may settle and wake the next, which in a long chain would fill the stack. */
const MAX_WAKE_DEPTH = 50;
let wakeDepth = 0;

/**
 * An instance that is on its way. It is not a promise, because a promise would swallow an instance that has
 * a `then` member, and because a failure that nobody waits for is no unhandled rejection.
 */
export abstract class Pending extends Unready implements Work {
  readonly node: Node;
  readonly state: ScopeState;
  /** The singleton that it is, or is being built for. */
  readonly builtFor: Cell | undefined;
  /** The one arrival that it is waiting for, if it is that simple. */
  driver: Arrival | undefined = undefined;
  done = false;
  value: unknown = undefined;
  failure: Failure | undefined = undefined;
  /** What it has had to wait for, to find cycles and to name the async provider. */
  waitsOn: Pending[] | undefined = undefined;
  previousWork: Work | undefined = undefined;
  nextWork: Work | undefined = undefined;
  /** The first waiter is called directly, and any others through a promise. */
  private first: Waiter | undefined = undefined;
  private others: { readonly promise: Promise<void>; readonly wake: () => void } | undefined = undefined;

  constructor(node: Node, state: ScopeState, builtFor?: Cell) {
    super();
    this.builtFor = builtFor;
    this.node = node;
    this.state = state;
  }

  get holds(): boolean {
    return false;
  }

  get label(): string {
    return `building ${this.node.name}`;
  }

  /** Wakes a waiter that does not care in which async context. */
  notify(waiter: Waiter): void {
    if (this.first === undefined) this.first = waiter;
    else this.notifyThroughPromise(waiter);
  }

  protected waitFor(this: Pending & Waiter, other: Pending): void {
    this.needs(other);
    this.follow(other);
  }

  /**
   * Wakes a waiter that will go on to run user code. A promise brings the waiter's own async context back, so
   * that one request never builds under another's. Within one scope a direct call does as well, and is faster.
   */
  protected follow(this: Pending & Waiter, other: Pending): void {
    const { traced, level } = other.node;
    const isSameContext =
      other.state === this.state && this.state.parent !== undefined && !traced && level === undefined;
    if (isSameContext) other.notify(this);
    else other.notifyThroughPromise(this);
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

  private notifyThroughPromise(waiter: Waiter): void {
    if (this.others === undefined) {
      let wake!: () => void;
      const promise = new Promise<void>((resolve) => (wake = resolve));
      this.others = { promise, wake };
    }
    void this.others.promise.then(() => waiter.wake(this));
  }

  protected settle(value: unknown, failure?: Failure): void {
    this.done = true;
    this.value = value;
    this.failure = failure;
    this.waitsOn = undefined;
    this.others?.wake();
    const { first } = this;
    this.first = undefined;
    if (wakeDepth < MAX_WAKE_DEPTH) {
      wakeDepth++;
      first?.wake(this);
      wakeDepth--;
    } else {
      queueMicrotask(() => first?.wake(this));
    }
    this.state.removeWork(this);
  }
}

export function unfinished(pending: Pending): Pending[] {
  return pending.waitsOn?.filter((other) => !other.done) ?? [];
}
