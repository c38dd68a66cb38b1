import { Failure } from '../errors/failure.js';
import { tooDeep } from '../errors/plan-problems.js';
import { scopeClosed } from '../errors/run-problems.js';
import type { Key } from '../keys/key.js';
import { MAX_DEPTH } from '../planning/limits.js';
import type { ProviderNode } from '../planning/node.js';
import { activity, currentBuild, stopTracing, trace } from '../scopes/activity.js';
import type { Cell } from '../scopes/cell.js';
import { cleanUpLate } from '../scopes/cleanup.js';
import { addResource, markFinished, track, untrack } from '../scopes/ownership.js';
import { isPromise } from '../scopes/promises.js';
import { type CleanupGenerator, disposerOf, type Resource } from '../scopes/resource.js';
import { Phase } from '../scopes/scope-state.js';
import { abandon } from './abandon.js';
import type { BuildScope } from './host.js';
import { Pending, type PromiseLender, type Waiter } from './pending.js';
import type { ProviderResolver } from './resolver.js';
import { checkAwaited, injectMethods } from './results.js';
import { asGenerator, instantiate, runStep, Untouched, unwrap, yielded } from './steps.js';

const NO_ARGUMENTS: unknown[] = [];
const NOT_STARTED = -1;

/**
 * Builds any provider from its arguments, some of which may be pending: the constructor, then each step, waiting
 * wherever it has to. This is the whole rule. A resolver's `shortcut` leaves out what does not apply to it.
 */
export class Construction extends Pending<ProviderNode> implements Waiter, PromiseLender {
  /** The construction whose call back into the container started this one. */
  requester: Construction | undefined;
  private readonly depth: number;
  private readonly cell: Cell | undefined;
  private args: unknown[];
  private missingArguments = 0;
  private step = NOT_STARTED;
  private generator: CleanupGenerator | undefined = undefined;
  /** What the constructor or the first step gave, before any hook could replace it. */
  private made: unknown = undefined;
  private resource: Resource | undefined = undefined;
  private startedAt: number | undefined = undefined;
  private spare: Promise<unknown> | undefined = undefined;
  private borrower: Pending | undefined = undefined;
  private borrowerKey: Key | undefined = undefined;

  constructor(
    resolver: ProviderResolver,
    state: BuildScope,
    builtFor: Cell | undefined,
    cell: Cell | undefined,
    args: unknown[] = NO_ARGUMENTS,
  ) {
    super(resolver, state, builtFor);
    this.cell = cell;
    this.args = args;
    this.requester = currentBuild<Construction>();
    this.depth = this.requester === undefined ? 0 : this.requester.depth + 1;
  }

  /** Gives the instance, or else itself, and then fills its cell when it is done. */
  start(): unknown {
    if (this.depth > MAX_DEPTH) throw new Failure(tooDeep(MAX_DEPTH));
    const { args } = this;
    for (let index = 0; index < args.length; index++) {
      if (!(args[index] instanceof Pending)) continue;
      this.missingArguments++;
      this.waitsFor(args[index]);
    }
    try {
      if (this.missingArguments === 0 && this.begin()) return this.succeed();
    } catch (thrown) {
      this.giveUp(thrown);
      throw thrown;
    }
    this.state.addWork(this);
    return this;
  }

  /** In place of `start`, for a plain factory that has been called already. `asked` is what it asked for meanwhile. */
  startAfter(promise: Promise<unknown>, asked: Pending[] | undefined): this {
    this.step = 0;
    this.waitsOn = asked;
    this.waitsFor(promise);
    this.state.addWork(this);
    return this;
  }

  wake(other: Pending): void {
    if (this.done) return;
    if (other.failure !== undefined) this.fail(other.failure);
    else if (this.step !== NOT_STARTED || --this.missingArguments === 0) this.resume(other.value);
  }

  fail(thrown: unknown): void {
    if (this.done) return;
    this.giveUp(thrown);
    this.settle(undefined, abandon(this.resolver.node, this.state, this.cell, thrown));
  }

  lend(pending: Pending, key: Key | undefined): Promise<unknown> | undefined {
    if (this.spare === undefined || this.borrower !== undefined) return undefined;
    this.borrower = pending;
    this.borrowerKey = key;
    return this.spare;
  }

  /** Like `advance`, it gives true if it finished without waiting. */
  private begin(): boolean {
    const { node, isTraced } = this.resolver;
    this.step = 0;
    if (this.state.container.observers !== undefined) this.startedAt = performance.now();
    return isTraced
      ? trace(this, () => this.advance(node.type !== undefined))
      : this.advance(node.type !== undefined);
  }

  private advance(constructs: boolean): boolean {
    const { node } = this.resolver;
    const outer = activity.running;
    activity.running = this;
    activity.count++;
    try {
      if (constructs) this.takeInstance(instantiate(node, this.args));
      while (this.step < node.steps.length) {
        const isAtYield = this.step === 0 && this.generator !== undefined;
        const result = isAtYield ? this.generator!.next() : runStep(node.steps[this.step]!, this.args, this);
        if (this.waitsFor(result)) return false;
        this.accept(result);
      }
      return true;
    } finally {
      activity.running = outer;
      activity.count--;
    }
  }

  private waitsFor(result: unknown): boolean {
    if (result instanceof Pending) {
      this.needs(result);
      this.follow(result);
      return true;
    }
    if (!isPromise(result)) return false;
    const { resolver } = this;
    if (!resolver.waits) resolver.source.surprises++;
    resolver.waits = true;
    this.spare = result.then(
      (value) => this.afterPromise(true, value),
      (thrown: unknown) => this.afterPromise(false, thrown),
    );
    // At the root, a start that times out fails it without its promise.
    if (this.state.parent !== undefined) this.lender = this;
    return true;
  }

  private afterPromise(isFulfilled: boolean, result: unknown): unknown {
    const { borrower, borrowerKey } = this;
    this.spare = this.borrower = undefined;
    if (isFulfilled) this.resume(result);
    else this.fail(result);
    return borrower?.outcome(borrowerKey);
  }

  private resume(result: unknown): void {
    const isStarted = this.step !== NOT_STARTED;
    try {
      if (isStarted) this.accept(result);
      else this.args = this.args.map((argument) => (argument instanceof Pending ? argument.value : argument));
      if (this.done || this.state.phase === Phase.closed) this.refuseLate();
      const isFinished = isStarted
        ? this.step === this.resolver.node.steps.length || this.advance(false)
        : this.begin();
      if (!isFinished) return;
      this.succeed();
    } catch (thrown) {
      return this.fail(thrown);
    }
    this.settle(this.value);
  }

  /** A timeout has stopped waiting for it, so what it has made is cleaned up at once. */
  private refuseLate(): never {
    const { state, resolver } = this;
    const failure =
      this.failure ??
      new Failure(scopeClosed(`finish building ${resolver.node.name}`, state.parent === undefined));
    cleanUpLate(state, this.resource, failure.toError());
    throw failure;
  }

  private accept(result: unknown): void {
    const { resolver, state } = this;
    const { steps, slot } = resolver.node;
    const { role } = steps[this.step]!;
    if (role === 'make' && slot.provider.kind === 'generator' && this.generator === undefined) {
      this.generator = asGenerator(result);
      return;
    }
    this.step++;
    if (role === 'make') return this.takeInstance(this.generator === undefined ? result : yielded(result));

    const replacement = unwrap(result);
    if (role !== 'parse' && replacement !== this.value)
      checkAwaited(resolver, replacement, role === 'prepare' ? 'init' : 'hook', state);
    if (role === 'prepare' || replacement === this.value || (role === 'replace' && replacement === undefined))
      return;
    // The original is what gets cleaned up. This only keeps a factory from claiming its wrapper.
    if (disposerOf(replacement)) addResource(state, slot, replacement, this.builtFor, false);
    injectMethods(resolver, (this.value = replacement), state);
  }

  private takeInstance(made: unknown): void {
    this.made = made;
    this.value = unwrap(made);
    this.resource = this.trackMade();
    const { resolver, value, state } = this;
    const { kind } = resolver.node.slot.provider;
    if (kind === 'value' || isBorrowed(made)) return;
    if (kind !== 'class' && kind !== 'alias') checkAwaited(resolver, value, kind, state);
    injectMethods(resolver, value, state);
  }

  private trackMade(): Resource | undefined {
    const { state, builtFor, made, generator } = this;
    const { node } = this.resolver;
    if (generator === undefined && (!isBorrowed(made) || node.slot.provider.dispose))
      return track(state, node, unwrap(made), builtFor);
    return addResource(state, node.slot, unwrap(made), builtFor, generator ?? false);
  }

  private succeed(): unknown {
    const { state } = this;
    const { node } = this.resolver;
    if (node.steps.length > (node.type === undefined ? 1 : 0)) {
      // An `init` or a hook may have given it a disposer, or have built something that it must go before.
      if (this.resource !== undefined) untrack(state, this.resource);
      this.resource = this.trackMade();
    }
    markFinished(this.resource);
    if (this.cell !== undefined) this.cell.value = this.value;
    this.end();
    if (this.startedAt !== undefined) state.container.observers?.built(state, node, this.startedAt);
    return this.value;
  }

  private giveUp(thrown: unknown): void {
    this.end();
    if (this.startedAt !== undefined)
      this.state.container.observers?.failed(this.state, this.resolver.node, this.startedAt, thrown);
  }

  private end(): void {
    this.done = true;
    this.args = NO_ARGUMENTS;
    this.requester = undefined;
    if (this.resolver.isTraced && this.step !== NOT_STARTED) stopTracing();
  }
}

function isBorrowed(made: unknown): boolean {
  return made instanceof Untouched && made.isBorrowed;
}
