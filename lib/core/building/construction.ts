import { Failure } from '../errors/failure.js';
import { tooDeep } from '../errors/plan-problems.js';
import { MAX_DEPTH } from '../planning/limits.js';
import { activity, type Build, currentBuild, stopTracing, trace } from '../scopes/activity.js';
import type { Cell } from '../scopes/cell.js';
import { addResource, markFinished, track, untrack } from '../scopes/ownership.js';
import { isPromise } from '../scopes/promises.js';
import { type CleanupGenerator, disposerOf, type Resource } from '../scopes/resource.js';
import { abandon } from './abandon.js';
import type { BuildScope } from './host.js';
import { Pending, type Task } from './pending.js';
import type { ProviderResolver, Resolver } from './resolver.js';
import { checkAwaited, injectMethods } from './results.js';
import { asGenerator, instantiate, runStep, Untouched, unwrap, yielded } from './steps.js';

const NOT_STARTED = -1;

/** Builds any node from its arguments, with no shortcut. Gives the instance, or a `Pending` that will fill `cell`. */
export function construct(
  resolver: Resolver,
  state: BuildScope,
  forSingleton: Cell | undefined,
  cell: Cell | undefined,
  args: unknown[],
): unknown {
  const { node } = resolver;
  if (node.kind !== 'alias' && node.kind !== 'list')
    return new Construction(resolver as ProviderResolver, state, forSingleton, cell, args).start();
  const collect = (): unknown => (node.kind === 'list' ? args.map(valueOf) : valueOf(args[0]));
  if (!args.some(isPending)) return collect();
  const task: Task = {
    resume(pending) {
      pending.refuseIfLate();
      return collect();
    },
    explain: (_, thrown) => Failure.at(node, thrown),
  };
  return new Pending(resolver, state, forSingleton, cell, task).waitForAll(args.filter(isPending)).begin();
}

/**
 * Builds any provider from its arguments, some of which may be pending: the constructor, then each step, waiting
 * wherever it has to. This is the whole rule. A resolver's `shortcut` leaves out what does not apply to it.
 */
export class Construction implements Task, Build {
  readonly resolver: ProviderResolver;
  readonly pending: Pending;
  /** The construction whose call back into the container started this one. */
  requester: Construction | undefined;
  done = false;
  readonly #depth: number;
  #args: unknown[];
  #step = NOT_STARTED;
  #generator: CleanupGenerator | undefined = undefined;
  /** What the constructor or the first step gave, and the instance after any hooks that have replaced that. */
  #made: unknown = undefined;
  #instance: unknown = undefined;
  #resource: Resource | undefined = undefined;
  #startedAt: number | undefined = undefined;

  constructor(
    resolver: ProviderResolver,
    state: BuildScope,
    forSingleton: Cell | undefined,
    cell: Cell | undefined,
    args: unknown[],
  ) {
    this.resolver = resolver;
    this.pending = new Pending(resolver, state, forSingleton, cell, this);
    this.#args = args;
    this.requester = currentBuild<Construction>();
    this.#depth = this.requester === undefined ? 0 : this.requester.#depth + 1;
  }

  /** Gives the instance, or a `Pending` that will fill the cell. */
  start(): unknown {
    if (this.#depth > MAX_DEPTH) throw new Failure(tooDeep(MAX_DEPTH));
    const { pending } = this;
    if (this.resolver.mayWait && this.#args.some(isPending))
      return pending.waitForAll(this.#args.filter(isPending)).begin();
    try {
      const value = this.#begin();
      return value === pending ? pending.begin() : value;
    } catch (thrown) {
      this.#giveUp(thrown);
      throw thrown;
    }
  }

  resume(pending: Pending, value: unknown): unknown {
    const isStarted = this.#step !== NOT_STARTED;
    if (isStarted) this.#accept(value);
    else this.#args = this.#args.map(valueOf);
    pending.refuseIfLate(this.#resource);
    return isStarted ? this.#advance(false) : this.#begin();
  }

  explain({ state, cell }: Pending, thrown: unknown): Failure {
    this.#giveUp(thrown);
    return abandon(this.resolver.node, state, cell, thrown);
  }

  #begin(): unknown {
    const constructs = this.resolver.node.type !== undefined;
    this.#step = 0;
    this.#startedAt = this.pending.state.container.observers?.now();
    return this.resolver.isTraced ? trace(this, () => this.#advance(constructs)) : this.#advance(constructs);
  }

  /** Gives the finished instance, or its own `Pending` if it has to wait. */
  #advance(constructs: boolean): unknown {
    const { pending, resolver } = this;
    const { node } = resolver;
    const outer = activity.running;
    activity.running = this;
    activity.count++;
    try {
      if (constructs) this.#takeInstance(instantiate(node, this.#args));
      while (this.#step < node.steps.length) {
        const isAtYield = this.#step === 0 && this.#generator !== undefined;
        const result = isAtYield
          ? this.#generator!.next()
          : runStep(node.steps[this.#step]!, this.#args, this.#instance, pending);
        if (result instanceof Pending) return pending.waitForAll([result]);
        if (isPromise(result)) {
          resolver.sawPromise();
          return pending.waitFor(result);
        }
        this.#accept(result);
      }
    } finally {
      activity.running = outer;
      activity.count--;
    }
    return this.#succeed();
  }

  #accept(result: unknown): void {
    const { resolver } = this;
    const { state, forSingleton } = this.pending;
    const { steps, slot } = resolver.node;
    const { role } = steps[this.#step]!;
    if (role === 'make' && slot.provider.kind === 'generator' && this.#generator === undefined) {
      this.#generator = asGenerator(result);
      return;
    }
    this.#step++;
    if (role === 'make') return this.#takeInstance(this.#generator === undefined ? result : yielded(result));

    const replacement = unwrap(result);
    if (replacement === this.#instance) return;
    if (role !== 'parse') checkAwaited(resolver, replacement, role === 'prepare' ? 'init' : 'hook', state);
    if (role === 'prepare' || (role === 'replace' && replacement === undefined)) return;
    // The original is what gets cleaned up. This only keeps a factory from claiming its wrapper.
    if (disposerOf(replacement)) addResource(state, slot, replacement, forSingleton, false);
    injectMethods(resolver, (this.#instance = replacement), state);
  }

  #takeInstance(made: unknown): void {
    const { resolver } = this;
    const { state } = this.pending;
    const instance = (this.#instance = unwrap(made));
    this.#made = made;
    this.#resource = this.#track();
    const { kind } = resolver.node.slot.provider;
    if (kind === 'value' || isBorrowed(made)) return;
    if (kind !== 'class' && kind !== 'alias') checkAwaited(resolver, instance, kind, state);
    injectMethods(resolver, instance, state);
  }

  #track(): Resource | undefined {
    const { state, forSingleton } = this.pending;
    const { node } = this.resolver;
    const instance = unwrap(this.#made);
    if (this.#generator === undefined && (!isBorrowed(this.#made) || node.slot.provider.dispose))
      return track(state, node, instance, forSingleton);
    return addResource(state, node.slot, instance, forSingleton, this.#generator ?? false);
  }

  #succeed(): unknown {
    const { state, cell } = this.pending;
    const { node } = this.resolver;
    if (node.steps.length > (node.type === undefined ? 1 : 0)) {
      // An `init` or a hook may have given it a disposer, or have built something that it must go before.
      if (this.#resource !== undefined) untrack(state, this.#resource);
      this.#resource = this.#track();
    }
    markFinished(this.#resource);
    // An observer may ask for it.
    if (cell !== undefined) cell.value = this.#instance;
    this.#end();
    if (this.#startedAt !== undefined) state.container.observers?.built(state, node, this.#startedAt);
    return this.#instance;
  }

  #giveUp(thrown: unknown): void {
    const { state } = this.pending;
    this.#end();
    if (this.#startedAt !== undefined)
      state.container.observers?.failed(state, this.resolver.node, this.#startedAt, thrown);
  }

  #end(): void {
    this.done = true;
    this.#args = [];
    this.requester = undefined;
    if (this.resolver.isTraced && this.#step !== NOT_STARTED) stopTracing();
  }
}

export function isPending(value: unknown): value is Pending {
  return value instanceof Pending;
}

/** An argument, once any that was pending is done. */
function valueOf(argument: unknown): unknown {
  return argument instanceof Pending ? argument.value : argument;
}

function isBorrowed(made: unknown): boolean {
  return made instanceof Untouched && made.isBorrowed;
}
