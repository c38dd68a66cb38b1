// Calls a function with injection. A marker returns its value if that can be had at once. Otherwise it throws
// a private signal, and the function is called again once the value is there. Parameter defaults run before
// the body, so the body still runs only once.
import { markerWithoutKey, strayMarker } from '../errors/usage.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { isOpen } from '../keys/substitute.js';
import { refusalAtRoot } from '../planning/lifetimes.js';
import { type Node, Rank, Trait } from '../planning/node.js';
import type { Callable } from '../reflection/callable.js';
import { HIDDEN_SOURCE, type Signature } from '../reflection/signature.js';
import { markedKey } from '../reflection/transformed/index.js';
import { activity } from '../scopes/activity.js';
import { closedError, servesItsInstances } from '../scopes/admission.js';
import { makeCurrent } from '../scopes/ambient.js';
import { type Cell, isReady } from '../scopes/cell.js';
import { isPromise, Untouched } from '../scopes/promises.js';
import { Run } from '../scopes/run.js';
import { Phase, type ScopeState } from '../scopes/scope-state.js';
import type { CallSite } from './call-site.js';
import type { Construction } from './construction.js';
import { bindToInstance } from './methods.js';
import { Pending } from './pending.js';
import { plannedNode, request } from './request.js';

const SUSPEND = Symbol('a Dependency() marker is waiting for its value');

/** The call whose parameters are being evaluated. */
let current: Call | undefined;

/**
 * Marks a parameter for injection. An argument that the caller passes wins, and the dependency is then not
 * built. With the type transform the key may be left out: `mailer: Mailer = Dependency()`.
 *
 * @example
 * async function welcome(name: string, mailer = Dependency(Mailer)) {}
 * await di.run(welcome, 'Ada');
 */
export function Dependency<T>(key?: Key<T>): T {
  if (key === undefined) throw markerWithoutKey();
  const wanted = markedKey(key);
  if (current === undefined || current.cursor >= current.limit) throw strayMarker(keyName(wanted));
  return current.marker(wanted) as T;
}

/** Calls a function in a scope. At the root it takes the ambient scope, or opens one if it turns out to need one. */
export function callInjected(
  callable: Callable,
  site: CallSite,
  home: ScopeState,
  self: unknown,
  args: unknown[],
): Promise<unknown> {
  const { ambient } = home.container;
  const state = home.parent === undefined ? (ambient?.getStore() ?? home) : home;
  const call = new Call(callable, site, state, self, args, undefined);
  let outcome: Promise<unknown>;
  try {
    const result = ambient === undefined ? call.attempt() : call.attemptInScope();
    outcome = result instanceof Promise ? result : Promise.resolve(result);
  } catch (error) {
    outcome = Promise.reject(error);
  }
  if (state.parent !== undefined || (call.run === undefined && !call.hasWaited)) return outcome;
  const finish = (): Promise<unknown> => call.run?.finish(outcome) ?? outcome;
  return outcome.then(finish, finish);
}

/** Calls a factory or a hook, whose listed dependencies are among `args` already. It waits only if a marker must. */
export function callForProvider(
  callable: Callable,
  self: unknown,
  args: unknown[],
  by: Construction,
): unknown {
  const { signature } = callable;
  if (signature === HIDDEN_SOURCE || countMarkers(signature, args) === 0)
    return callable.fn.apply(self, args);
  return new Call({ ...callable, keys: undefined }, undefined, by.state, self, args, by.builtFor).attempt();
}

class Call {
  /** How many dependencies this attempt has asked for, and how many it may. */
  cursor = 0;
  limit = 0;
  hasWaited = false;
  /** The scope that was opened for this call. */
  run: Run | undefined = undefined;
  readonly #callable: Callable;
  /** Absent for a provider's function, which never gets a scope of its own. */
  readonly #site: CallSite | undefined;
  readonly #self: unknown;
  readonly #args: unknown[];
  readonly #builtFor: Cell | undefined;
  #state: ScopeState;
  /** What earlier attempts obtained, so that a transient is built once. */
  #obtained: unknown[] | undefined = undefined;
  #waiting: Pending[] | undefined = undefined;

  constructor(
    callable: Callable,
    site: CallSite | undefined,
    state: ScopeState,
    self: unknown,
    args: unknown[],
    builtFor: Cell | undefined,
  ) {
    this.#callable = callable;
    this.#site = site;
    this.#state = state;
    this.#self = self;
    this.#args = args;
    this.#builtFor = builtFor;
  }

  attemptInScope(): unknown {
    const state = this.#state;
    return state.parent === undefined ? this.attempt() : makeCurrent(state, () => this.attempt());
  }

  attempt(): unknown {
    const { fn, keys, signature } = this.#callable;
    this.cursor = 0;
    const args = keys === undefined ? this.#args : [...keys.map((key) => this.#obtain(key)), ...this.#args];
    if (this.#waiting !== undefined) return this.#retry(this.#waiting);

    this.limit = this.cursor + countMarkers(signature, args);
    const outer = current;
    // oxlint-disable-next-line typescript/no-this-alias -- this is how a marker finds its call
    current = this;
    let result: unknown;
    try {
      result = fn.apply(this.#self, args);
    } catch (thrown) {
      if (this.#waiting === undefined) throw thrown;
    } finally {
      current = outer;
    }
    if (this.#waiting === undefined) return result;
    // An async function turns the signal into a rejection.
    if (isPromise(result)) result.catch(() => {});
    return this.#retry(this.#waiting);
  }

  marker(key: Key): unknown {
    const value = this.#obtain(isOpen(key) ? bindToInstance(key, this.#self, this.#callable.fn) : key);
    if (this.#waiting === undefined) return value;
    // If more markers are sure to follow, the last one suspends, so that they are all built at once.
    if (this.#callable.signature.independent && this.cursor < this.limit) return undefined;
    throw SUSPEND;
  }

  #obtain(key: Key): unknown {
    const index = this.cursor++;
    const state = this.#state;
    const node = this.#site?.nodeAt(index, key) ?? plannedNode(state, key);
    // A cleanup may still use a singleton that is there already.
    const isServed =
      state.phase === Phase.open ||
      servesItsInstances(state) ||
      (node.settled && state.outcome !== undefined);
    if (!isServed) this.#abort(closedError(state, 'resolve', key));
    if (activity.count === 0) {
      if (node.settled) return node.value;
      const cell = node.slot && state.findCell(node.slot);
      if (cell !== undefined && isReady(cell.value)) return cell.value;
    }
    return this.#build(index, key, node);
  }

  #build(index: number, key: Key, node: Node): unknown {
    const obtained = (this.#obtained ??= []);
    if (index in obtained)
      return obtained[index] instanceof Pending ? obtained[index].value : obtained[index];
    if (this.#state.parent === undefined && this.#site !== undefined && needsScope(node, this.#state))
      this.#openScope();

    const outer = current;
    current = undefined;
    try {
      obtained[index] = request(key, node, this.#state, this.#builtFor);
    } catch (error) {
      this.#abort(error);
    } finally {
      current = outer;
    }
    if (obtained[index] instanceof Pending) (this.#waiting ??= []).push(obtained[index]);
    return obtained[index];
  }

  #openScope(): void {
    this.run = new Run(this.#state, this.#callable.fn);
    this.#state = this.run.state;
    // The function has to start again to run with its scope as the ambient one.
    if (this.#state.container.ambient !== undefined) this.#waiting ??= [];
  }

  /** Fails the call, even if an earlier marker is waiting. */
  #abort(error: unknown): never {
    this.#waiting = undefined;
    throw error;
  }

  #retry(waiting: readonly Pending[]): Promise<unknown> {
    this.hasWaited = true;
    this.#waiting = undefined;
    return Promise.all(waiting.map((pending) => pending.outcome())).then(() => {
      const result = this.attemptInScope();
      // Of what a provider returns, only a promise is awaited.
      return this.#site !== undefined || isPromise(result) ? result : new Untouched(result);
    });
  }
}

function countMarkers({ positions, nested }: Signature, args: readonly unknown[]): number {
  let count = nested;
  for (let index = 0; index < positions.length; index++) {
    const position = positions[index]!;
    if (position >= args.length || args[position] === undefined) count++;
  }
  return count;
}

/** A transient counts, since the caller never sees it and so cannot clean it up. */
function needsScope(node: Node, root: ScopeState): boolean {
  if (node.failed) return false;
  if (node.kind === 'scope') return true;
  if (node.rank !== Rank.none || (node.traits & (Trait.transient | Trait.unloaded)) !== 0) return true;
  return refusalAtRoot(root.container.plan, node, undefined) !== undefined;
}
