// The naive model of failure. Executors may go through a graph in any order and stop at the first problem, so the
// model goes through all of it, and lists every way to fail and all that may have been built on the way.
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { DependencyError } from 'scopewire';
import {
  everyRefOf,
  type Graph,
  mayWait,
  needsOwner,
  reach,
  type Ref,
  type Service,
  targetsOf,
} from './graph.js';
import {
  type Ask,
  type Build,
  InjectedFault,
  type Journal,
  lineageOf,
  nameOf,
  type ScopeRecord,
} from './journal.js';
import {
  cacheKey,
  type Place,
  type PlacedAsk,
  placeOf,
  placeOfCallback,
  tenantAt,
  type Wiring,
} from './wiring.js';

export function closingSince(scope: ScopeRecord): number {
  return Math.min(...lineageOf(scope).flatMap(({ closes }) => closes.map((close) => close.start)));
}

/** Checks each failed request. Gives the builds that reached no caller, each with its possible owners. */
export function checkFailures(graph: Graph, journal: Journal, wiring: Wiring): Map<Build, Place['owner'][]> {
  for (const { ask, scope } of journal.requests) {
    const isClosed = scope.closes.some((close) => close.end < ask.start);
    assert(ask.failed || !isClosed, `${scope.name} resolved after it had closed`);
  }
  checkSharing(graph, journal);
  const walks = wiring.asks
    .filter(({ ask }) => ask.failed)
    .map((ask) => new Walk(graph, journal, wiring, ask));
  for (const walk of walks) walk.checkError();

  const visits = walks.flatMap((walk) => walk.visits);
  const hasCycle = walks.some((walk) => walk.problems.has('CYCLE'));
  const strays = journal.builds.filter((build) => !wiring.owners.has(build));
  return new Map(
    strays.map((build) => {
      const name = nameOf(build);
      const places = visits.filter((visit) => visit.name === name).map((visit) => visit.place);
      const peers = strays.filter((other) => nameOf(other) === name);
      assert(places.length > 0, `${name} was built for nobody`);
      // A transient may come round again before a cycle shows.
      assert(hasCycle || peers.length <= places.length, `${name} was built too often`);
      if (build.service.lifetime !== 'transient' && journal.timeouts.length === 0) {
        const keys = new Set(places.map((place) => cacheKey(build.service, place)));
        const vacant = [...keys].filter((key) => !wiring.cached.has(key));
        assert(
          peers.filter(({ ready }) => ready < Infinity).length <= vacant.length,
          `${name} was built twice`,
        );
      }
      return [build, places.map((place) => place.owner)];
    }),
  );
}

/** Callers that wait for one cached service share one attempt, and so its failure. */
function checkSharing(graph: Graph, journal: Journal): void {
  const causeOf = ({ outcome }: Ask) => (outcome as Error | undefined)?.cause;
  for (const { ref, scope, ask } of journal.requests) {
    const fault = causeOf(ask);
    if (!(fault instanceof InjectedFault) || ref.via !== 'key' || journal.timeouts.length > 0) continue;
    if (graph[ref.target]!.lifetime === 'transient') continue;
    const isWaiting = ({ start, end }: Ask) => start < journal.lullBefore(fault.time) && fault.time < end;
    for (const other of journal.requests) {
      if (other.scope !== scope || !isDeepStrictEqual(other.ref, ref)) continue;
      if (isWaiting(ask) && isWaiting(other.ask))
        assert(causeOf(other.ask) === fault, `not every waiting caller was told: ${fault.message}`);
    }
  }
}

class Walk {
  /** An error code, followed by its path where that is certain. */
  readonly problems = new Set<string>();
  readonly visits: { name: string; place: Place }[] = [];
  readonly #graph: Graph;
  readonly #journal: Journal;
  readonly #wiring: Wiring;
  readonly #asked: PlacedAsk;
  /** What happened before this has had all its effects by the time of the request. */
  readonly #since: number;

  constructor(graph: Graph, journal: Journal, wiring: Wiring, asked: PlacedAsk) {
    const { ask, ref, place, isCall } = asked;
    this.#graph = graph;
    this.#journal = journal;
    this.#wiring = wiring;
    this.#asked = asked;
    this.#since = journal.lullBefore(ask.start);
    // Closing waits for what is being built, but not for a function that nobody holds the scope for.
    const hasTimedOut = journal.timeouts.some((time) => time < ask.end);
    this.#mayBeClosed(place.scope, isCall || hasTimedOut ? ask.end : ask.start);
    this.#request(ref, place, [], ask.sync);
  }

  checkError(): void {
    const error = this.#asked.ask.outcome;
    assert(error instanceof DependencyError, error as Error);
    const path = error.path.filter((name) => /^S\d/.test(name));
    const isForeseen =
      this.problems.has(error.code) ||
      this.problems.has([error.code, ...path].join(' ')) ||
      (this.problems.has('CYCLE') && [...this.problems].some((problem) => problem.startsWith(error.code)));
    assert(
      isForeseen,
      `${error.code} ${path.join(' ')} is none of [${[...this.problems].join()}]: ${error.message}`,
    );
    if (error.code !== 'PROVIDER_FAILED') return;
    assert(error.cause instanceof InjectedFault, error);
    assert.equal(nameOf(error.cause.build), path.at(-1));
    assert(error.cause.time > this.#since, `an old failure was kept: ${error.message}`);
  }

  #mayBeClosed(scope: ScopeRecord, time: number): void {
    if (closingSince(scope) < time) this.problems.add('SCOPE_CLOSED');
  }

  #request(ref: Ref, place: Place, path: readonly string[], sync: boolean): void {
    const isRefused = (time: number) => place.owner === 'caller' && this.#isRefusedByRoot(ref, time);
    if (isRefused(this.#asked.ask.end)) this.problems.add('SCOPE_REQUIRED');
    if (!isRefused(this.#asked.ask.start)) this.#follow(ref, place, path, sync);
  }

  #isRefusedByRoot(ref: Ref, time: number): boolean {
    const counts = (service: Service) =>
      service.lifetime !== 'singleton' && this.#journal.registered.get(service)! < time;
    const next = (service: Service) =>
      !counts(service) ? [] : service.callback?.through === 'lazy' ? everyRefOf(service) : service.needs;
    const reached = [...reach(this.#graph, [ref], next)].filter(counts);
    return (
      [ref, ...reached.flatMap(next)].some(({ via }) => via.endsWith('tenant')) ||
      reached.some(
        (service) =>
          service.lifetime === 'scoped' ||
          needsOwner(service) ||
          (service.callback?.through === 'closure' && service.tier > 0),
      )
    );
  }

  #follow(ref: Ref, from: Place, path: readonly string[], sync: boolean): void {
    if (ref.via === 'tenant' && !tenantAt(from)) this.#add('MISSING_PROVIDER', path);
    if (ref.via === 'lazy') return;
    for (const service of targetsOf(this.#graph, ref)) {
      if (!this.#journal.registered.has(service)) continue;
      const place = placeOf(service, ref, from);
      if (place) this.#build(service, place, path, sync);
      else {
        this.#add('SCOPE_REQUIRED', [
          ...path,
          cacheKey(service, placeOf({ ...service, lifetime: 'transient' }, ref, from)!),
        ]);
        if (sync && mayWait(service)) this.problems.add('ASYNC_PROVIDER');
      }
    }
  }

  #build(service: Service, place: Place, outer: readonly string[], sync: boolean): void {
    const key = cacheKey(service, place);
    const cached = this.#wiring.cached.get(key);
    if (cached && cached.ready < this.#since && service.source !== 'forwarder') return;
    if (outer.includes(key)) {
      // A transient starts afresh, and `resolveSync` may see something async in it before the cycle shows.
      const ahead = [service, ...reach(this.#graph, everyRefOf(service), everyRefOf)];
      if (sync && ahead.some(mayWait)) this.problems.add('ASYNC_PROVIDER');
      return void this.problems.add('CYCLE');
    }
    const path = [...outer, key];
    this.visits.push({ name: nameOf({ service, form: place.form }), place });
    if (service.fault) this.#add('PROVIDER_FAILED', path);
    if (sync && mayWait(service)) this.problems.add('ASYNC_PROVIDER');
    for (const need of service.needs) this.#follow(need, place, path, sync);

    const { callback, timing } = service;
    if (callback === undefined) return;
    const calledAt = placeOfCallback(service, place);
    // A closing scope cannot tell a call through a closure from a stranger's.
    if (callback.through === 'closure') this.#mayBeClosed(calledAt.scope, this.#asked.ask.end);
    this.#request(callback.ref, calledAt, path, sync || timing === 'sync' || timing === 'sometimes');
  }

  #add(code: string, path: readonly string[]): void {
    this.problems.add([code, ...path.map((key) => key.split(' ')[0])].join(' '));
  }
}
