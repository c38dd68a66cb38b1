import { Failure } from '../errors/failure.js';
import { cycle, tooDeep } from '../errors/plan-problems.js';
import { generatorMisuse, missingMember } from '../errors/run-problems.js';
import { MAX_DEPTH } from '../planning/limits.js';
import type { Node, Step } from '../planning/node.js';
import { type Callable, callableOf } from '../reflection/callable.js';
import { activity, currentRequester, stopTracing, trace } from '../scopes/activity.js';
import { type Cell, Vacant } from '../scopes/cell.js';
import { refuseIfClosed } from '../scopes/cleanup.js';
import { adopt, type CleanupGenerator, disposerOf, possess, type Possession } from '../scopes/ownership.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { callForProvider } from './call.js';
import { instantiate } from './instantiate.js';
import { injectMethods, injectMethodsOfResult } from './methods.js';
import { Pending, type Waiter } from './pending.js';

/**
 * Builds any node from its arguments, some of which may be pending. Gives the instance, or a `Pending` that
 * will fill `cell`. The executors have shortcuts for the plain cases; this is the whole rule.
 */
export function construct(
  node: Node,
  state: ScopeState,
  builtFor: Cell | undefined,
  cell: Cell | undefined,
  args: unknown[],
): unknown {
  return new Construction(node, state, builtFor, cell, args).start();
}

const NO_ARGUMENTS: unknown[] = [];
const NOT_STARTED = -1;

export class Construction extends Pending implements Waiter {
  readonly #cell: Cell | undefined;
  /** The construction whose call back started this one. */
  #requester: Construction | undefined;
  #args: unknown[];
  #missingArguments = 0;
  #stepIndex = NOT_STARTED;
  #generator: CleanupGenerator | undefined = undefined;
  #possession: Possession | undefined = undefined;
  #isTraced = false;
  #startedAt: number | undefined = undefined;

  constructor(
    node: Node,
    state: ScopeState,
    builtFor: Cell | undefined,
    cell: Cell | undefined,
    args: unknown[],
  ) {
    super(node, state, builtFor);
    this.#cell = cell;
    this.#args = args;
    this.#requester = currentRequester();
  }

  start(): unknown {
    if (this.#requester !== undefined && this.#cell === undefined) this.#refuseRecursion();
    for (const argument of this.#args) {
      if (!(argument instanceof Pending)) continue;
      this.#missingArguments++;
      this.waitFor(argument);
    }
    if (this.#missingArguments === 0) {
      try {
        if (this.#begin()) return this.#succeed();
      } catch (thrown) {
        this.#giveUp(thrown);
        throw thrown;
      }
    }
    this.state.addWork(this);
    return this;
  }

  wake(other: Pending): void {
    if (this.done) return;
    if (other.failure !== undefined) this.#fail(other.failure);
    else if (this.#stepIndex !== NOT_STARTED) this.#resume(other.value);
    else if (--this.#missingArguments === 0) this.#resume(undefined);
  }

  /** A transient has no cell that would show it to be under construction. */
  #refuseRecursion(): void {
    let depth = 0;
    for (let above = this.#requester; above !== undefined && !above.done; above = above.#requester) {
      if (above.node === this.node && above.state === this.state) throw new Failure(cycle());
      if (++depth > MAX_DEPTH) throw new Failure(tooDeep(MAX_DEPTH));
    }
  }

  #resume(result: unknown): void {
    try {
      if (this.#stepIndex === NOT_STARTED) {
        this.#args = this.#args.map((argument) => (argument instanceof Pending ? argument.value : argument));
        refuseIfClosed(this.state, this.node, this.#possession);
        if (!this.#begin()) return;
      } else {
        this.#accept(result);
        refuseIfClosed(this.state, this.node, this.#possession);
        if (this.#stepIndex < this.node.steps.length && !this.#advance()) return;
      }
    } catch (thrown) {
      return this.#fail(thrown);
    }
    const instance = this.#succeed();
    if (this.#cell !== undefined) this.#cell.value = instance;
    this.settle(instance);
  }

  /** True if it finished without waiting. */
  #begin(): boolean {
    const { node, state } = this;
    if (node.kind === 'alias' || node.kind === 'list') {
      this.value = node.kind === 'list' ? this.#args : this.#args[0];
      return true;
    }
    if (state.container.observers !== undefined) this.#startedAt = performance.now();
    this.#isTraced = node.traced;
    return this.#isTraced ? trace(this, () => this.#advance()) : this.#advance();
  }

  #advance(): boolean {
    const { node } = this;
    const outer = activity.running;
    activity.running = this;
    activity.count++;
    try {
      if (this.#stepIndex === NOT_STARTED) {
        this.#stepIndex = 0;
        if (node.type !== undefined) this.#adoptConstructed(instantiate(node, this.#args));
      }
      while (this.#stepIndex < node.steps.length) {
        const result = this.#call(node.steps[this.#stepIndex]!);
        if (result === this) return false;
        this.#accept(result);
      }
      return true;
    } finally {
      activity.running = outer;
      activity.count--;
    }
  }

  /** Gives the step's result, or this construction itself if it now waits for the result. */
  #call({ role, call, from, to }: Step): unknown {
    const { kind } = this.node.slot!.provider;
    let args =
      from === 0 && to === this.#args.length && role === 'make' ? this.#args : this.#args.slice(from, to);
    let self: unknown;
    let callable = call as Callable;
    if (typeof call !== 'object') {
      if (role === 'make') [self, ...args] = args;
      else self = this.value;
      const member = (self as Record<PropertyKey, unknown> | undefined)?.[call];
      if (typeof member === 'function') callable = callableOf(member);
      else if (role === 'make' && call !== 'create' && call in Object(self)) return new Borrowed(member);
      else throw new Failure(missingMember(String(call)));
    } else if (role !== 'make') args.push(this.value);

    let result = callForProvider(callable, self, args, this);
    if (role === 'make' && (kind === 'value' || kind === 'alias')) return result;
    if (role === 'make' && kind === 'generator') {
      result =
        result instanceof Promise ? result.then((made) => this.#firstYield(made)) : this.#firstYield(result);
    }
    if (result instanceof Promise) this.#await(result);
    else if (result instanceof Pending) this.waitFor(result);
    else if (callable.async) this.#await(Promise.resolve(result));
    else return result;
    return this;
  }

  #await(promise: Promise<unknown>): void {
    if (this.node.timing === 'sync') this.node.timing = 'promised';
    promise.then(
      (result) => this.#resume(result),
      (thrown: unknown) => this.#fail(thrown),
    );
  }

  #firstYield(made: unknown): unknown {
    const generator = made as CleanupGenerator | undefined;
    if (typeof generator?.next !== 'function')
      throw new Failure(generatorMisuse('did not return a generator'));
    this.#generator = generator;
    return generator.next();
  }

  #accept(result: unknown): void {
    const { node, state, builtFor } = this;
    const slot = node.slot!;
    const { role } = node.steps[this.#stepIndex++]!;
    if (role === 'prepare' || (role === 'replace' && result === undefined)) return;
    if (role !== 'make') {
      // The original is what gets cleaned up. This only keeps a factory from claiming its wrapper.
      if (result !== this.value && disposerOf(result)) possess(state, slot, result, builtFor, false);
      this.value = result;
    } else if (this.#generator !== undefined) {
      const { done, value } = result as IteratorResult<unknown>;
      if (done) throw new Failure(generatorMisuse('ended without yielding'));
      this.#possession = possess(state, slot, (this.value = value), builtFor, this.#generator);
      injectMethodsOfResult(node, value, state);
    } else if (result instanceof Borrowed) {
      this.value = result.value;
      this.#possession = slot.provider.dispose
        ? adopt(state, slot, this.value, builtFor)
        : possess(state, slot, this.value, builtFor, false);
    } else {
      this.#possession = adopt(state, slot, (this.value = result), builtFor);
      if (slot.provider.kind !== 'value') injectMethodsOfResult(node, result, state);
    }
  }

  #adoptConstructed(instance: object): void {
    this.value = instance;
    this.#possession = adopt(this.state, this.node.slot!, instance, this.builtFor);
    injectMethods(this.node, instance, this.state);
  }

  #succeed(): unknown {
    if (this.#possession !== undefined)
      this.#possession.uncommitted = this.node.slot!.provider.commit !== undefined;
    this.#end();
    if (this.#startedAt !== undefined)
      this.state.container.observers?.built(this.state, this.node, this.#startedAt);
    return this.value;
  }

  #giveUp(thrown: unknown): void {
    this.#end();
    if (this.#startedAt !== undefined)
      this.state.container.observers?.failed(this.state, this.node, this.#startedAt, thrown);
  }

  #fail(thrown: unknown): void {
    const failure = Failure.at(this.node, thrown);
    if (this.#cell !== undefined) this.#cell.value = new Vacant(failure);
    this.#giveUp(thrown);
    this.settle(undefined, failure);
  }

  #end(): void {
    this.done = true;
    this.#args = NO_ARGUMENTS;
    this.#requester = undefined;
    if (this.#isTraced) stopTracing();
  }
}

/** A member of another service, which is that service's to clean up. */
class Borrowed {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }
}
