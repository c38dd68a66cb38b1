import { errorOf, type Failure, plainStop } from '../errors/failure.js';
import { thenable } from '../errors/run-problems.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import type { Node } from '../planning/node.js';
import { type Cell, Unready } from '../scopes/cell.js';
import { isThenable } from '../scopes/promises.js';
import type { Work } from '../scopes/scope-state.js';
import type { BuildScope } from './host.js';
import type { Resolver } from './resolver.js';

export interface Waiter {
  /** Called once `pending` is done. Must not throw. */
  wake(pending: Pending): void;
}

/** Waits for a user's promise. The promise that its `then` made can serve one caller, which saves a tick. */
export interface PromiseLender {
  /** A promise that settles as `pending.promise(key)` would, or `undefined` if someone has taken it. */
  lend(pending: Pending, key: Key | undefined): Promise<unknown> | undefined;
}

/** Each waiter may settle and wake the next, which in a long chain would fill the stack. */
const MAX_WAKE_DEPTH = 50;
let wakeDepth = 0;

/**
 * An instance that is on its way. It is not a promise, because a promise would swallow an instance that has
 * a `then` member, and because a failure that nobody waits for is no unhandled rejection.
 */
export abstract class Pending<N extends Node = Node> extends Unready implements Work {
  readonly resolver: Resolver<N>;
  readonly state: BuildScope;
  /** The cell of the singleton that it is, or is being built for. */
  readonly builtFor: Cell | undefined;
  /** Set where all that it waits for is one promise. */
  lender: PromiseLender | undefined = undefined;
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

  constructor(resolver: Resolver<N>, state: BuildScope, builtFor: Cell | undefined) {
    super();
    this.resolver = resolver;
    this.state = state;
    this.builtFor = builtFor;
  }

  get kind(): 'build' {
    return 'build';
  }

  get label(): string {
    return `building ${this.resolver.node.name}`;
  }

  /** Stops waiting, and fails. It does nothing once it is done. */
  abstract fail(thrown: unknown): void;

  /** Settles when it is done. Given the key that was asked for, the promise carries the instance. */
  promise(key?: Key): Promise<unknown> {
    return (this.done ? undefined : this.lender?.lend(this, key)) ?? this.newPromise(key);
  }

  /** What a promise's callback has to return, or throw, for that promise to settle as `promise(key)` does. */
  outcome(key: Key | undefined): unknown {
    if (!this.done) return this.newPromise(key);
    if (this.failure !== undefined) throw this.failure.toError();
    return key === undefined ? undefined : refuseThenable(key, this.value);
  }

  needs(other: Pending): void {
    if (this.waitsOn === undefined) this.waitsOn = [other];
    else this.waitsOn.push(other);
  }

  /**
   * Has `other` wake this one, which will go on to run user code. A promise brings this one's own async context
   * back, so that one request never builds under another's. Within one scope a direct call does too, and is faster.
   */
  protected follow(this: Pending & Waiter, other: Pending): void {
    const { isTraced, node } = other.resolver;
    const isSameContext =
      other.state === this.state && this.state.parent !== undefined && !isTraced && node.level === undefined;
    if (isSameContext) other.notify(this);
    else other.notifyThroughPromise(this);
  }

  protected settle(value: unknown, failure?: Failure): void {
    this.done = true;
    this.value = value;
    this.failure = failure;
    this.waitsOn = undefined;
    this.others?.wake();
    const { first } = this;
    this.first = undefined;
    if (first !== undefined) wakeSoon(first, this);
    // Until here it counts as running work, so a scope that is closing still serves its first waiter.
    this.state.removeWork(this);
  }

  private newPromise(key: Key | undefined): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const wake = (): void => {
        try {
          resolve(this.outcome(key));
        } catch (error) {
          reject(error);
        }
      };
      if (this.done) wake();
      else this.notify({ wake });
    });
  }

  private notify(waiter: Waiter): void {
    if (this.first === undefined) this.first = waiter;
    else this.notifyThroughPromise(waiter);
  }

  private notifyThroughPromise(waiter: Waiter): void {
    if (this.others === undefined) {
      let wake!: () => void;
      const promise = new Promise<void>((resolve) => (wake = resolve));
      this.others = { promise, wake };
    }
    void this.others.promise.then(() => waiter.wake(this));
  }
}

function wakeSoon(waiter: Waiter, pending: Pending): void {
  if (wakeDepth >= MAX_WAKE_DEPTH) return wakeLater(waiter, pending);
  wakeDepth++;
  waiter.wake(pending);
  wakeDepth--;
}

function wakeLater(waiter: Waiter, pending: Pending): void {
  queueMicrotask(() => waiter.wake(pending));
}

/** What it is still waiting for. */
export function unfinished(pending: Pending): Pending[] {
  return pending.waitsOn?.filter((other) => !other.done) ?? [];
}

/** One node may have two `Pending`s in a row, the first of which only waits to ask for the second. */
export function nodesAlong(chain: readonly Pending[]): Node[] {
  return chain
    .map(({ resolver }) => resolver.node)
    .filter((node, index, all) => node.identity !== all[index - 1]?.identity);
}

/** A promise would call an instance's `then`, and one whose `then` cannot be read would fail obscurely. */
export function refuseThenable(key: Key, value: unknown): unknown {
  if (isThenable(value) === false) return value;
  throw errorOf(thenable(keyName(key)), [plainStop(keyName(key))]);
}
