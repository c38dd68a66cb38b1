// Calls a function with injection. A marker returns its value if that can be had at once. Otherwise it throws a
// private signal, and the function is called again once the value is there. Parameter defaults run before the body,
// so the body still runs only once. That throw is slow, so once a function's keys are known they are built first.
import type { BuildScope } from '../building/host.js';
import { Pending } from '../building/pending.js';
import { resolve } from '../building/resolve.js';
import type { Resolver } from '../building/resolver.js';
import type { Key } from '../keys/key.js';
import { hasTypeArg } from '../keys/substitute.js';
import type { Callable } from '../reflection/callable.js';
import { MarkerKeys } from '../reflection/marker-keys.js';
import { markers, type MarkerSource } from '../reflection/marker-source.js';
import { countMarkers, omittedPosition } from '../reflection/signature.js';
import { activity } from '../scopes/activity.js';
import { isCurrent, makeCurrent } from '../scopes/ambient.js';
import { type Cell, isReady, Unready } from '../scopes/cell.js';
import { isPromise } from '../scopes/promises.js';
import type { RunningCall } from '../scopes/running-calls.js';
import { Phase, type Work } from '../scopes/scope-state.js';
import { closedError, servesItsInstances } from '../scopes/work.js';
import { prepareScope, ScopeUse } from './call-scope.js';
import type { CallSite } from './call-site.js';
import { passMarkers, watchForLateMarker } from './late-markers.js';
import { bindToInstance } from './owner.js';

const SUSPEND = /* @__PURE__ */ new Error(
  'A Dependency() marker is waiting for its value, and its function will be called again.',
);

const NOT_OBTAINED = /* @__PURE__ */ new Unready();

/** What building a dependency threw. If that was ahead of its marker, it counts only once the marker asks for that key. */
class Thrown extends Unready {
  constructor(readonly error: unknown) {
    super();
  }
}

/** One call of a function, in as many attempts as its markers need. */
export class Call implements MarkerSource, RunningCall {
  readonly callable: Callable;
  /** Absent for a factory or a hook, whose listed dependencies are among its arguments already. */
  readonly site: CallSite | undefined;
  state: BuildScope;
  /** One of `ScopeUse`. */
  use: number;
  /** The cell of the singleton that a factory or a hook is building. */
  forSingleton: Cell | undefined = undefined;
  markersLeft = 0;
  /** Set when an attempt has ended early, with what has to be done before the next. */
  waiting: Pending[] | undefined = undefined;
  /** The arguments of this attempt. */
  passed: unknown[];
  previousWork: Work | undefined = undefined;
  nextWork: Work | undefined = undefined;
  onEnd: (() => void) | undefined = undefined;
  readonly self: unknown;
  private readonly args: unknown[];
  /** The index of the next dependency in this attempt, and that of the first which is a marker's. */
  private cursor = 0;
  private firstMarker = 0;
  /** What earlier attempts obtained, by that index, so that a transient is built once. */
  private obtained: unknown[] | undefined = undefined;
  private hasWaited = false;
  private hasPrefetched = false;
  /** Below this index, dependencies were obtained for the keys that their markers named in earlier calls. */
  private prefetched = 0;

  constructor(
    callable: Callable,
    site: CallSite | undefined,
    state: BuildScope,
    use: number,
    self: unknown,
    args: unknown[],
  ) {
    this.callable = callable;
    this.site = site;
    this.state = state;
    this.use = use;
    this.self = self;
    this.args = this.passed = args;
    if (this.holdsScope) state.addWork(this);
  }

  get kind(): 'call' {
    return 'call';
  }

  get label(): string {
    const name = this.callable.name || 'anonymous function';
    return this.ownsScope ? `run(${name})` : `a call of ${name}`;
  }

  get holdsScope(): boolean {
    return this.use !== ScopeUse.borrows && this.use !== ScopeUse.undecided;
  }

  /** Its scope is to be committed and closed when it ends. */
  get ownsScope(): boolean {
    return this.use === ScopeUse.runs || this.use === ScopeUse.opened;
  }

  /** The failure of a prefetched key is left for its marker to throw, which may name another key this time. */
  get isPrefetching(): boolean {
    return this.prefetched > 0;
  }

  release(): void {
    if (!this.holdsScope) return;
    this.state.removeWork(this);
    this.onEnd?.();
  }

  /** Gives the function's result, unless it leaves `waiting` set. */
  attempt(): unknown {
    const { state } = this;
    return state.parent === undefined || isCurrent(state)
      ? this.attemptHere()
      : makeCurrent(state, attemptIn, this);
  }

  attemptHere(): unknown {
    const { fn, keys, signature, markerKeys } = this.callable;
    this.cursor = 0;
    this.passed = keys === undefined || this.site === undefined ? this.args : this.withListed(keys);
    if (markerKeys?.arePassed) passMarkers(this, markerKeys);
    this.firstMarker = this.cursor;
    if (markerKeys?.areStable && !this.hasPrefetched && this.waiting === undefined) this.prefetch(markerKeys);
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
    if (this.waiting === undefined)
      return this.markersLeft > 0 || this.callable.isWrapper ? this.afterUnusedMarkers(result) : result;
    // An async function turns the signal into a rejection.
    if (isPromise(result)) result.catch(() => {});
    return undefined;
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
      await this.ready().catch((error: unknown) => this.isPrefetching || Promise.reject(error));
      result = this.attempt();
    }
    return isPromise(result) ? result : box(result);
  }

  valueFor(key: Key): unknown {
    if (this.hasWaited || this.prefetched > 0 || this.callable.isWrapper) this.noteKey(key);
    this.markersLeft--;
    const value = this.obtain(key, true);
    if (this.waiting === undefined) return value;
    // If more markers are sure to follow, the last one suspends, so that they are all built at once.
    if (this.markersLeft > 0 && this.callable.signature.independent && !this.callable.isWrapper)
      return undefined;
    throw SUSPEND;
  }

  /** Gives the next dependency, or else adds to `waiting`. A failure ends the call, even if an earlier one is waiting. */
  obtain(key: Key, isMarked: boolean): unknown {
    const index = this.cursor++;
    const known = this.site?.known(index, key);
    const { state } = this;
    if (
      known !== undefined &&
      state.phase === Phase.open &&
      activity.count === 0 &&
      this.use < ScopeUse.opened
    ) {
      if (known.isReady) return known.value;
      const cell = known.slot && state.findCell(known.slot);
      if (cell !== undefined && isReady(cell.value)) return cell.value;
    }
    try {
      return this.build(index, key, isMarked, known);
    } catch (error) {
      this.waiting = undefined;
      throw error;
    }
  }

  private build(index: number, named: Key, isMarked: boolean, known: Resolver | undefined): unknown {
    // A marker in a method of a generic class may use that class's type arguments.
    const key =
      known === undefined && isMarked && hasTypeArg(named)
        ? bindToInstance(named, this.self, this.callable.fn)
        : named;
    const { state } = this;
    const resolver = known ?? this.site?.resolverAt(index, key) ?? state.container.resolvers.forKey(key);
    // A cleanup may still use a singleton that is there already.
    if (
      state.phase !== Phase.open &&
      !servesItsInstances(state) &&
      !(resolver.isReady && state.closePromise !== undefined)
    )
      throw closedError(state, 'resolve', key);
    if (resolver.isReady && activity.count === 0) return resolver.value;
    if (this.use >= ScopeUse.opened) prepareScope(this, resolver.node);

    const obtained = this.obtained ?? (this.obtained = [NOT_OBTAINED]);
    while (obtained.length <= index) obtained.push(NOT_OBTAINED);
    if (obtained[index] === NOT_OBTAINED) obtained[index] = this.resolve(key, resolver);
    const value = obtained[index];
    if (isReady(value)) return value;
    if (!(value instanceof Pending)) throw (value as Thrown).error;
    if (value.failure !== undefined) throw value.failure.toError();
    if (value.done) return value.value;
    if (this.waiting === undefined) this.waiting = [value];
    else this.waiting.push(value);
    return undefined;
  }

  private resolve(key: Key, resolver: Resolver): unknown {
    // A marker in a constructor is not this call's.
    const outer = markers.source;
    markers.source = undefined;
    try {
      return resolve(key, resolver, this.state, this.forSingleton);
    } catch (error) {
      return new Thrown(error);
    } finally {
      markers.source = outer;
    }
  }

  private withListed(keys: readonly Key[]): unknown[] {
    const all = new Array<unknown>(keys.length + this.args.length);
    for (let index = 0; index < all.length; index++)
      all[index] = index < keys.length ? this.obtain(keys[index]!, false) : this.args[index - keys.length];
    return all;
  }

  /** Starts what the markers named before, in their order, as far as the first that fails. */
  private prefetch({ byPosition }: MarkerKeys): void {
    try {
      for (let at = this.nextPosition(); at >= 0 && byPosition[at] !== undefined; at = this.nextPosition())
        this.obtain(byPosition[at]!, true);
    } catch {
      // Its marker will throw it.
    }
    this.hasPrefetched = true;
    this.prefetched = this.cursor > this.firstMarker ? this.cursor : 0;
    this.cursor = this.firstMarker;
  }

  private noteKey(key: Key): void {
    const { callable } = this;
    const position = this.nextPosition();
    if (position < 0 || (callable.markerKeys ??= new MarkerKeys(callable.signature)).note(position, key))
      return;
    if (this.cursor < this.prefetched) this.obtained?.splice(this.cursor);
    this.prefetched = 0;
  }

  private nextPosition(): number {
    return omittedPosition(this.callable.signature.positions, this.passed, this.cursor - this.firstMarker);
  }

  /** Some defaults that looked like markers were not evaluated as such, or a wrapper may evaluate them again. */
  private afterUnusedMarkers(result: unknown): unknown {
    if (this.callable.isWrapper) return watchForLateMarker(this, result);
    if (this.cursor > this.firstMarker) return result;
    // No default has asked for the prefetched keys, so it was a marker in the body that named them.
    if (this.prefetched > 0) this.callable.markerKeys!.distrust();
    return result;
  }
}

function attemptIn(call: Call): unknown {
  return call.attemptHere();
}
