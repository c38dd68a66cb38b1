import { errorOf, Failure, plainStop } from '../errors/failure.js';
import { scopeClosed, thenable } from '../errors/run-problems.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import type { Node } from '../planning/node.js';
import { type Cell, Unready } from '../scopes/cell.js';
import { cleanUpLate } from '../scopes/cleanup.js';
import { isThenable } from '../scopes/promises.js';
import type { Resource } from '../scopes/resource.js';
import { Phase, type Work } from '../scopes/scope-state.js';
import type { BuildScope } from './host.js';
import type { Resolver } from './resolver.js';

export interface Waiter {
  /** Called once `pending` is done. Must not throw. */
  wake(pending: Pending): void;
}

/** What a `Pending` does once its wait is over. */
export interface Task {
  /**
   * Takes the value that was waited for last. Gives the instance or another `Pending` for it, or `pending` itself
   * after making that wait again. It is called even if `pending` has failed meanwhile: see `refuseIfLate`.
   */
  resume(pending: Pending, value: unknown): unknown;
  /** The failure of `pending`, given what was thrown, or the failure of `other`, which it was waiting for. */
  explain(pending: Pending, thrown: unknown, other: Pending | undefined): Failure;
}

/** The task of a `Pending` that only passes on the outcome of another. */
const FORWARD: Task = { resume: (_, value) => value, explain: (_, failure) => failure as Failure };

/** Each waiter may settle and wake the next, which in a long chain would fill the stack. */
const MAX_WAKE_DEPTH = 50;
let wakeDepth = 0;

/**
 * An instance that is on its way, and the only way in which building waits. It is not a promise, because a promise
 * would swallow an instance that has a `then`, and because a failure that nobody waits for is no unhandled rejection.
 * It has no subclasses, and TypeScript's `private`, because V8 then makes and reads it several times as fast.
 */
export class Pending implements Work, Waiter {
  readonly resolver: Resolver;
  readonly state: BuildScope;
  /** The cell of the singleton that it is, or is being built for. */
  readonly forSingleton: Cell | undefined;
  /** The cell that it will fill. */
  readonly cell: Cell | undefined;
  task: Task;
  done = false;
  /** The instance. Until it is done, this is its task's to use. */
  value: unknown = undefined;
  failure: Failure | undefined = undefined;
  /** What it has had to wait for, to find cycles and to name the async provider. */
  waitsOn: Pending[] | undefined = undefined;
  previousWork: Work | undefined = undefined;
  nextWork: Work | undefined = undefined;
  private missing = 0;
  /** The first waiter is called directly, and any others through a promise. */
  private first: Waiter | undefined = undefined;
  private others: { readonly promise: Promise<void>; readonly wake: () => void } | undefined = undefined;
  /**
   * The promise that `then` gave in `waitFor`. It is handed to one caller of `promise()`, which saves making another.
   * It cannot settle before the awaited promise does, even after `fail`.
   */
  private chained: Promise<unknown> | undefined = undefined;
  /** The `Pending` whose outcome `chained` is to carry, and the key that it was asked for under. */
  private chainedFor: Pending | undefined = undefined;
  private chainedKey: Key | undefined = undefined;

  constructor(
    resolver: Resolver,
    state: BuildScope,
    forSingleton: Cell | undefined,
    cell: Cell | undefined,
    task: Task,
  ) {
    this.resolver = resolver;
    this.state = state;
    this.forSingleton = forSingleton;
    this.cell = cell;
    this.task = task;
  }

  get kind(): 'build' {
    return 'build';
  }

  get label(): string {
    return `building ${this.resolver.node.name}`;
  }

  /** Makes its scope wait for it. To be called once, when it is first handed out. */
  begin(): this {
    this.state.addWork(this);
    return this;
  }

  /** Resumes with what the promise gives. */
  waitFor(promise: Promise<unknown>): this {
    this.chained = promise.then(
      (value) => this.afterPromise(true, value),
      (thrown: unknown) => this.afterPromise(false, thrown),
    );
    return this;
  }

  /** Resumes once all of these are done, and fails with the first that does. */
  waitForAll(others: Pending[]): this {
    this.missing = others.length;
    this.waitsOn = this.waitsOn === undefined ? others : [...this.waitsOn, ...others];
    for (let index = 0; index < others.length; index++) others[index]!.notifyIn(this.state, this);
    return this;
  }

  /**
   * Wakes a waiter that will go on to run user code in `state`. A promise brings the waiter's own async context back,
   * so that one request never builds under another's. Within one scope a direct call does too, and is faster.
   */
  notifyIn(state: BuildScope, waiter: Waiter): void {
    const { isTraced, node } = this.resolver;
    if (state === this.state && state.parent !== undefined && !isTraced && node.level === undefined)
      this.notify(waiter);
    else this.notifyThroughPromise(waiter);
  }

  wake(other: Pending): void {
    if (this.done) return;
    if (other.failure !== undefined) this.fail(other.failure, other);
    else if (--this.missing === 0) this.resume(other.value);
  }

  /** Stops waiting. It does nothing once it is done. */
  fail(thrown: unknown, other?: Pending): void {
    if (!this.done) this.settle(undefined, this.task.explain(this, thrown, other));
  }

  /** For a task: throws if a timeout has stopped waiting for this, and then cleans up what it has made. */
  refuseIfLate(made?: Resource): void {
    if (this.done || this.state.phase === Phase.closed) throw tooLate(this, made);
  }

  /** Settles when it is done. Given the key that was asked for, the promise carries the instance. */
  promise(key?: Key): Promise<unknown> {
    const awaiting = this.chained === undefined && this.waitsOn?.length === 1 ? this.waitsOn[0]! : this;
    // At the root, `start({ timeout })` may call `fail`, which a chained promise would not hear of.
    if (
      awaiting.chained === undefined ||
      awaiting.chainedFor !== undefined ||
      awaiting.done ||
      awaiting.state.parent === undefined
    )
      return this.newPromise(key);
    awaiting.chainedFor = this;
    awaiting.chainedKey = key;
    return awaiting.chained;
  }

  private afterPromise(isFulfilled: boolean, result: unknown): unknown {
    const { chainedFor, chainedKey } = this;
    this.chained = this.chainedFor = undefined;
    if (isFulfilled) this.resume(result);
    else this.fail(result);
    return chainedFor?.outcome(chainedKey);
  }

  private resume(awaited: unknown): void {
    let value: unknown;
    try {
      value = this.task.resume(this, awaited);
    } catch (thrown) {
      return this.fail(thrown);
    }
    if (value instanceof Pending) {
      if (value === this) return;
      this.task = FORWARD;
      this.waitForAll([value]);
    } else {
      if (this.cell !== undefined) this.cell.value = value;
      this.settle(value, undefined);
    }
  }

  private settle(value: unknown, failure: Failure | undefined): void {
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

  /** What a promise's callback has to return, or throw, for that promise to settle as `promise(key)` does. */
  private outcome(key: Key | undefined): unknown {
    if (!this.done) return this.newPromise(key);
    if (this.failure !== undefined) throw this.failure.toError();
    return key === undefined ? undefined : refuseThenable(key, this.value);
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

// As `extends` would, but without a call of the base constructor.
Object.setPrototypeOf(Pending.prototype, Unready.prototype);

function wakeSoon(waiter: Waiter, pending: Pending): void {
  if (wakeDepth >= MAX_WAKE_DEPTH) return wakeLater(waiter, pending);
  wakeDepth++;
  waiter.wake(pending);
  wakeDepth--;
}

function wakeLater(waiter: Waiter, pending: Pending): void {
  queueMicrotask(() => waiter.wake(pending));
}

function tooLate({ state, resolver, failure }: Pending, made: Resource | undefined): Failure {
  const late =
    failure ?? new Failure(scopeClosed(`finish building ${resolver.node.name}`, state.parent === undefined));
  cleanUpLate(state, made, late.toError());
  return late;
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
