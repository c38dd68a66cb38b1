import { Failure } from '../errors/failure.js';
import { tooDeep } from '../errors/plan-problems.js';
import { MAX_DEPTH } from '../planning/limits.js';
import type { Node } from '../planning/node.js';
import { activity, currentRequester, stopTracing, trace } from '../scopes/activity.js';
import type { Cell } from '../scopes/cell.js';
import { refuseIfClosed } from '../scopes/cleanup.js';
import { adopt, disown, disposerOf, possess, type Possession } from '../scopes/ownership.js';
import { isPromise, Untouched, unwrap } from '../scopes/promises.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { abandon } from './abandon.js';
import { instantiate } from './instantiate.js';
import { injectMethods } from './methods.js';
import { Pending, type Waiter } from './pending.js';
import { runStep, Yielded } from './steps.js';
import { notePromise } from './timings.js';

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
  /** The construction whose call back started this one. */
  requester: Construction | undefined;
  readonly #depth: number;
  readonly #cell: Cell | undefined;
  #args: unknown[];
  #missingArguments = 0;
  #stepIndex = NOT_STARTED;
  /** What the constructor or the first step gave, before any hook could replace it. */
  #made: unknown = undefined;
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
    this.requester = currentRequester();
    this.#depth = this.requester === undefined ? 0 : this.requester.#depth + 1;
  }

  start(): unknown {
    if (this.#depth > MAX_DEPTH) throw new Failure(tooDeep(MAX_DEPTH));
    for (const argument of this.#args) {
      if (!(argument instanceof Pending)) continue;
      this.#missingArguments++;
      this.waitFor(argument);
    }
    try {
      if (this.#missingArguments === 0 && this.#begin()) return this.#succeed();
    } catch (thrown) {
      this.#giveUp(thrown);
      throw thrown;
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

  #resume(result: unknown): void {
    const isStarted = this.#stepIndex !== NOT_STARTED;
    try {
      if (isStarted) this.#accept(result);
      else
        this.#args = this.#args.map((argument) => (argument instanceof Pending ? argument.value : argument));
      refuseIfClosed(this.state, this.node, this.#possession);
      if (!(isStarted ? this.#advance() : this.#begin())) return;
      this.#succeed();
    } catch (thrown) {
      return this.#fail(thrown);
    }
    this.settle(this.value);
  }

  /** Like `#advance`, it gives true if it finished without waiting. */
  #begin(): boolean {
    const { node, state } = this;
    if (node.kind === 'alias' || node.kind === 'list') {
      this.value = node.kind === 'list' ? this.#args : this.#args[0];
      return true;
    }
    if (state.container.observers !== undefined) this.#startedAt = performance.now();
    this.#isTraced = node.traced;
    return node.traced ? trace(this, () => this.#advance()) : this.#advance();
  }

  #advance(): boolean {
    const { node } = this;
    const outer = activity.running;
    activity.running = this;
    activity.count++;
    try {
      if (this.#stepIndex === NOT_STARTED) {
        this.#stepIndex = 0;
        if (node.type !== undefined) this.#takeOn(instantiate(node, this.#args));
      }
      while (this.#stepIndex < node.steps.length) {
        const result = runStep(node.steps[this.#stepIndex]!, this.#args, this);
        if (this.#waitsFor(result)) return false;
        this.#accept(result);
      }
      return true;
    } finally {
      activity.running = outer;
      activity.count--;
    }
  }

  #waitsFor(result: unknown): boolean {
    if (result instanceof Pending) {
      this.waitFor(result);
      return true;
    }
    if (!isPromise(result)) return false;
    notePromise(this.node);
    result.then(
      (value) => this.#resume(value),
      (thrown: unknown) => this.#fail(thrown),
    );
    return true;
  }

  #accept(result: unknown): void {
    const { node, state } = this;
    const { role } = node.steps[this.#stepIndex++]!;
    if (role === 'make') return this.#takeOn(result);
    const replacement = unwrap(result);
    if (role === 'prepare' || replacement === this.value || (role === 'replace' && replacement === undefined))
      return;
    // The original is what gets cleaned up. This only keeps a factory from claiming its wrapper.
    if (disposerOf(replacement)) possess(state, node.slot!, replacement, this.builtFor, false);
    injectMethods(node, (this.value = replacement), state);
  }

  #takeOn(made: unknown): void {
    this.#made = made;
    this.value = unwrap(made);
    this.#possess();
    if (this.node.slot!.provider.kind !== 'value' && !isBorrowed(made))
      injectMethods(this.node, this.value, this.state);
  }

  #possess(): void {
    const { node, state, builtFor } = this;
    const made = this.#made;
    const instance = unwrap(made);
    if (made instanceof Yielded)
      this.#possession = possess(state, node.slot!, instance, builtFor, made.generator);
    else if (isBorrowed(made) && !node.slot!.provider.dispose)
      this.#possession = possess(state, node.slot!, instance, builtFor, false);
    else this.#possession = adopt(state, node, instance, builtFor);
  }

  #succeed(): unknown {
    const { node, state } = this;
    if (node.steps.length > (node.type === undefined ? 1 : 0)) {
      // An `init` or a hook may have given it a disposer, or have built something that it must go before.
      if (this.#possession !== undefined) disown(state, this.#possession);
      this.#possess();
    }
    if (this.#possession !== undefined)
      this.#possession.uncommitted = node.slot!.provider.commit !== undefined;
    if (this.#cell !== undefined) this.#cell.value = this.value;
    this.#end();
    if (this.#startedAt !== undefined) state.container.observers?.built(state, node, this.#startedAt);
    return this.value;
  }

  #giveUp(thrown: unknown): void {
    this.#end();
    if (this.#startedAt !== undefined)
      this.state.container.observers?.failed(this.state, this.node, this.#startedAt, thrown);
  }

  #fail(thrown: unknown): void {
    this.#giveUp(thrown);
    this.settle(undefined, abandon(this.node, this.state, this.#cell, thrown));
  }

  #end(): void {
    this.done = true;
    this.#args = NO_ARGUMENTS;
    this.requester = undefined;
    if (this.#isTraced) stopTracing();
  }
}

function isBorrowed(made: unknown): boolean {
  return made instanceof Untouched && made.isBorrowed;
}
