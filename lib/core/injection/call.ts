// Calls a function with injection. A marker returns its value if that can be had at once. Otherwise it throws a
// private signal, and the function is called again once the value is there. Parameter defaults run before the body,
// so the body still runs only once. That throw is slow, so once a function's keys are known they are built first.
import type { BuildScope } from '../building/host.js';
import { Pending } from '../building/pending.js';
import { resolve } from '../building/resolve.js';
import type { Resolver } from '../building/resolver.js';
import type { Key } from '../keys/key.js';
import { isOpen } from '../keys/substitute.js';
import type { Callable } from '../reflection/callable.js';
import { MarkerKeys } from '../reflection/marker-keys.js';
import { countMarkers, omittedPosition } from '../reflection/signature.js';
import { activity } from '../scopes/activity.js';
import { type Cell, isReady, Unready } from '../scopes/cell.js';
import { isPromise } from '../scopes/promises.js';
import { Phase } from '../scopes/scope-state.js';
import { closedError, servesItsInstances } from '../scopes/work.js';
import { markers, type MarkerSource, strayKeyOf } from './marker.js';
import { bindToInstance } from './owner.js';

const SUSPEND = /* @__PURE__ */ new Error(
  'A Dependency() marker is waiting for its value, and its function will be called again.',
);

const NOT_OBTAINED = /* @__PURE__ */ new Unready();

/** What building a dependency ahead of its marker threw. It counts only if the marker does ask for that key. */
class Thrown extends Unready {
  constructor(readonly error: unknown) {
    super();
  }
}

/** One call of a factory or a hook, whose listed dependencies are among its arguments already. */
export class Call implements MarkerSource {
  markersLeft = 0;
  /** Set when an attempt has ended early, with what has to be done before the next. */
  waiting: Pending[] | undefined = undefined;
  state: BuildScope;
  protected readonly callable: Callable;
  private readonly self: unknown;
  private readonly args: unknown[];
  private readonly builtFor: Cell | undefined;
  /** The index of the next dependency in this attempt: listed ones first, then markers. */
  private cursor = 0;
  /** What earlier attempts obtained, by that index, so that a transient is built once. */
  private obtained: unknown[] | undefined = undefined;
  /** The arguments of this attempt, and how many of its dependencies are not markers. */
  private passed: unknown[];
  private listed = 0;
  private hasWaited = false;
  /** How many dependencies were obtained for keys that their markers have yet to name. -1 before the guess. */
  private guessed = -1;

  constructor(
    callable: Callable,
    state: BuildScope,
    self: unknown,
    args: unknown[],
    builtFor: Cell | undefined,
  ) {
    this.callable = callable;
    this.state = state;
    this.self = self;
    this.args = this.passed = args;
    this.builtFor = builtFor;
  }

  /** Gives the function's result, unless it leaves `waiting` set. */
  attempt(): unknown {
    const { fn, signature, markerKeys } = this.callable;
    this.cursor = 0;
    this.passed = this.withListed(this.args);
    if (markerKeys?.arePassed) this.passMarkers(markerKeys);
    this.listed = this.cursor;
    if (this.guessed < 0 && markerKeys?.areSteady && this.waiting === undefined) this.guess(markerKeys);
    if (this.waiting !== undefined) return undefined;

    this.markersLeft = countMarkers(signature, this.passed);
    const outer = markers.source;
    markers.source = this;
    let result: unknown;
    try {
      result = fn.apply(this.self, this.passed);
    } catch (thrown) {
      if (this.waiting === undefined) throw thrown;
    } finally {
      markers.source = outer;
    }
    if (this.waiting === undefined) return this.markersLeft > 0 ? this.afterUnusedMarkers(result) : result;
    // An async function turns the signal into a rejection.
    if (isPromise(result)) result.catch(() => {});
    return undefined;
  }

  /** The failure of a guess is left for its marker to throw, which may name another key this time. */
  get isGuessing(): boolean {
    return this.guessed > 0;
  }

  /** For a caller who will wait for these, and then attempt again. */
  takeWaiting(): Pending[] {
    const waiting = this.waiting!;
    this.waiting = undefined;
    this.hasWaited = true;
    return waiting;
  }

  /** Settles when the next attempt can be made, or a dependency has failed. */
  ready(): Promise<unknown> {
    const waiting = this.takeWaiting();
    return waiting.length === 1
      ? waiting[0]!.promise()
      : Promise.all(waiting.map((pending) => pending.promise()));
  }

  /** Attempts until the function has run. `box` keeps a result that is not a promise from being taken for one. */
  async retry(box: (result: unknown) => unknown = (result) => result): Promise<unknown> {
    let result: unknown;
    while (this.waiting !== undefined) {
      await this.ready().catch((error: unknown) => this.isGuessing || Promise.reject(error));
      result = this.attempt();
    }
    return isPromise(result) ? result : box(result);
  }

  valueFor(key: Key): unknown {
    if (this.hasWaited || this.guessed > 0) this.noteKey(key);
    this.markersLeft--;
    const value = this.obtain(this.closed(key));
    if (this.waiting === undefined) return value;
    // If more markers are sure to follow, the last one suspends, so that they are all built at once.
    if (this.markersLeft > 0 && this.callable.signature.independent && !this.callable.isWrapper)
      return undefined;
    throw SUSPEND;
  }

  protected withListed(args: unknown[]): unknown[] {
    return args;
  }

  protected resolverAt(_index: number, key: Key): Resolver {
    return this.state.container.resolvers.forKey(key);
  }

  /** Called before anything is built for the call, and may give it another scope. */
  protected prepareFor(_resolver: Resolver): void {}

  /** Gives the dependency, or else adds to `waiting`. A failure ends the call, even if an earlier one is waiting. */
  protected obtain(key: Key): unknown {
    const index = this.cursor++;
    const resolver = this.resolverAt(index, key);
    const { state } = this;
    // A cleanup may still use a singleton that is there already.
    if (
      state.phase !== Phase.open &&
      !servesItsInstances(state) &&
      !(resolver.isReady && state.closed !== undefined)
    )
      this.abort(closedError(state, 'resolve', key));
    if (resolver.isReady && activity.count === 0) return resolver.value;
    this.prepareFor(resolver);
    const { slot } = resolver.node;
    const cell = slot !== undefined && activity.count === 0 ? state.findCell(slot) : undefined;
    return cell !== undefined && isReady(cell.value) ? cell.value : this.build(index, key, resolver);
  }

  private build(index: number, key: Key, resolver: Resolver): unknown {
    const obtained = this.obtained ?? (this.obtained = [NOT_OBTAINED]);
    while (obtained.length <= index) obtained.push(NOT_OBTAINED);
    if (obtained[index] === NOT_OBTAINED) {
      const outer = markers.source;
      markers.source = undefined;
      try {
        obtained[index] = resolve(key, resolver, this.state, this.builtFor);
      } catch (error) {
        obtained[index] = new Thrown(error);
      }
      markers.source = outer;
    }
    const value = obtained[index];
    if (isReady(value)) return value;
    if (!(value instanceof Pending)) this.abort((value as Thrown).error);
    if (value.failure !== undefined) this.abort(value.failure.toError());
    if (value.done) return value.value;
    if (this.waiting === undefined) this.waiting = [value];
    else this.waiting.push(value);
    return undefined;
  }

  protected abort(error: unknown): never {
    this.waiting = undefined;
    throw error;
  }

  /** A marker in a method of a generic class may use that class's type arguments. */
  private closed(key: Key): Key {
    return isOpen(key) ? bindToInstance(key, this.self, this.callable.fn) : key;
  }

  /** Starts what the markers named last time, in their order, as far as the first that fails. */
  private guess({ byPosition }: MarkerKeys): void {
    try {
      for (let at = this.nextPosition(); at >= 0 && byPosition[at] !== undefined; at = this.nextPosition())
        this.obtain(this.closed(byPosition[at]!));
    } catch {
      // Its marker will throw it.
    }
    this.guessed = this.cursor > this.listed ? this.cursor : 0;
    this.cursor = this.listed;
  }

  private noteKey(key: Key): void {
    const { callable } = this;
    const position = this.nextPosition();
    if (position < 0 || (callable.markerKeys ??= new MarkerKeys(callable.signature)).note(position, key))
      return;
    if (this.cursor < this.guessed) this.obtained?.splice(this.cursor);
    this.guessed = 0;
  }

  private nextPosition(): number {
    return omittedPosition(this.callable.signature.positions, this.passed, this.cursor - this.listed);
  }

  private passMarkers({ byPosition }: MarkerKeys): void {
    const args = (this.passed = [...this.passed]);
    for (const position of this.callable.signature.named) {
      if (args[position] !== undefined) continue;
      const key = byPosition[position];
      if (key === undefined) return;
      args[position] = this.obtain(this.closed(key));
    }
  }

  /** Some defaults that looked like markers were not evaluated as such. */
  private afterUnusedMarkers(result: unknown): unknown {
    if (this.callable.isWrapper) return this.watchForLateMarker(result);
    // What was guessed from must have been a marker in the body.
    if (this.guessed > 0 && this.cursor === this.listed) this.callable.markerKeys!.distrust();
    return result;
  }

  /**
   * A decorator may call its method after an `await`, when the marker cannot tell whose call it is in, and throws.
   * That error comes back through the right call, with the key, so its value can be passed as an argument instead.
   */
  private watchForLateMarker(result: unknown): unknown {
    const { callable, passed } = this;
    const position = omittedPosition(callable.signature.named, passed, 0);
    if (
      !isPromise(result) ||
      this.cursor > this.listed ||
      position < 0 ||
      callable.signature.keys === 'computed'
    )
      return result;
    // A dependency that is `undefined` cannot be passed.
    const wasPassed =
      callable.markerKeys?.arePassed && callable.markerKeys.byPosition[position] !== undefined;
    return result.catch((error: unknown) => {
      const key = strayKeyOf(error);
      if (key === undefined || wasPassed) throw error;
      const markerKeys = (callable.markerKeys ??= new MarkerKeys(callable.signature));
      markerKeys.byPosition[position] = key;
      markerKeys.arePassed = true;
      markerKeys.distrust();
      this.waiting = [];
      return this.retry();
    });
  }
}
