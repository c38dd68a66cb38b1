// The naive model of success. It walks down from each result, asking at every step what the rules say should be
// there, and so learns which scope owns each instance.
import assert from 'node:assert/strict';
import { type Graph, needsOwner, type Ref, type Service, targetsOf } from './graph.js';
import { type Ask, type Build, type Journal, lineageOf, nameOf, type ScopeRecord } from './journal.js';

/** Where a ref is resolved. */
export interface Place {
  readonly scope: ScopeRecord;
  /** Who owns a transient built here. */
  readonly owner: ScopeRecord | 'caller';
  /** The consumer's type argument. */
  readonly form: string;
}

export interface PlacedAsk {
  readonly ask: Ask;
  readonly ref: Ref;
  readonly place: Place;
  readonly isCall?: boolean;
}

export function askedOf(scope: ScopeRecord): Place {
  return { scope, owner: scope.parent ? scope : 'caller', form: '' };
}

/** Where a service's own dependencies are resolved. `undefined` if there is no scope for it. */
export function placeOf(service: Service, ref: Ref, from: Place): Place | undefined {
  const form = !service.generic ? '' : ref.form === 'own' ? from.form : ref.form;
  if (service.lifetime === 'transient') return { ...from, form };
  const scope = lineageOf(from.scope).find(({ parent, level }) =>
    service.lifetime === 'singleton' ? !parent : parent && (!service.level || service.level === level),
  );
  return scope && { scope, owner: scope, form };
}

export function placeOfCallback({ callback, tier }: Service, place: Place): Place {
  if (callback!.through === 'lazy') return place;
  return askedOf(
    callback!.through === 'closure' && tier === 0 ? lineageOf(place.scope).at(-1)! : place.scope,
  );
}

export function tenantAt({ scope }: Place): object | undefined {
  return lineageOf(scope).find((each) => each.tenant)?.tenant;
}

export function cacheKey(service: Service, { form, scope }: Place): string {
  return `${nameOf({ service, form })} in ${scope.name}`;
}

export class Wiring {
  /** The builds that reached a caller, directly or not. */
  readonly owners = new Map<Build, Place['owner']>();
  readonly cached = new Map<string, Build>();
  /** The requests that callers made, and their uses of lazy handles. */
  readonly asks: PlacedAsk[] = [];
  readonly #graph: Graph;
  readonly #journal: Journal;

  constructor(graph: Graph, journal: Journal) {
    this.#graph = graph;
    this.#journal = journal;
    for (const { ref, scope, ask, isCall } of journal.requests) {
      this.asks.push({ ask, ref, place: askedOf(scope), isCall });
      if (!ask.failed) this.#match(ref, askedOf(scope), ask.outcome, ask.start, ask.end);
    }
  }

  /** `value` was asked for no earlier than `asked`, and arrived at `given`. */
  #match(ref: Ref, place: Place, value: unknown, asked: number, given: number): void {
    const targets = targetsOf(this.#graph, ref);
    const { registered } = this.#journal;
    const isDue = (service: Service) => registered.get(service)! < asked;
    switch (ref.via) {
      case 'scope':
        return assert(value === place.scope.scope, `the Scope given is not ${place.scope.name}`);
      case 'tenant':
      case 'optional tenant':
        assert(value !== undefined || ref.via !== 'tenant', 'a missing scope value was injected');
        return assert.equal(value, tenantAt(place));
      case 'lazy':
        return this.#matchHandle({ ...ref, via: 'key' }, place, value);
      case 'all': {
        assert(Array.isArray(value), 'all() gave no array');
        const members = [...registered.keys()].filter((service) => targets.includes(service));
        assert(value.length >= members.filter(isDue).length && value.length <= members.length, 'wrong all()');
        return value.forEach((each, index) => this.#matchService(members[index]!, ref, place, each, given));
      }
      default:
        if (ref.via === 'optional' && value === undefined && !isDue(targets[0]!)) return;
        return this.#matchService(targets[0]!, ref, place, value, given);
    }
  }

  #matchHandle(ref: Ref, place: Place, handle: unknown): void {
    assert('getSync' in Object(handle), 'lazy() gave no handle');
    const uses = this.#journal.handleUses.get(handle) ?? [];
    this.asks.push(...uses.map((ask) => ({ ask, ref, place })));
    const [first, ...others] = uses.filter((use) => !use.failed);
    if (first) this.#match(ref, place, first.outcome, first.start, first.end);
    for (const use of others) assert(use.outcome === first!.outcome, 'a lazy handle forgot its instance');
  }

  #matchService(service: Service, ref: Ref, from: Place, value: unknown, given: number): void {
    const place = placeOf(service, ref, from);
    assert(place, `S${service.id} was built for ${from.scope.name}, which has no scope for it`);
    const key = cacheKey(service, place);
    const earlier = this.cached.get(key);
    if (earlier) assert(earlier.instance === value, `there are two of ${key}`);
    const build =
      earlier ??
      this.#journal.builds.find(
        (each) => each.service === service && each.instance === value && !this.owners.has(each),
      );
    assert(build && build.form === place.form, `what was given as ${key} is another's`);
    // Two calls of a forwarder that gave the same thing cannot be told apart, so their times say nothing.
    const isForwarder = service.source === 'forwarder';
    assert(isForwarder || build.ready < given, `${key} was given out before it was ready`);
    if (earlier) return;

    assert(place.owner !== 'caller' || !needsOwner(service), `nobody owns ${key}`);
    this.owners.set(build, place.owner);
    if (service.lifetime !== 'transient') this.cached.set(key, build);
    const asked = this.#journal.standstills.findLast((time) => time < build.start)!;
    assert.equal(build.args.length, service.needs.length);
    for (const [index, need] of service.needs.entries())
      this.#match(need, place, build.args[index], asked, isForwarder ? given : build.start);
    if (service.callback) {
      const { outcome, start, end } = build.callback!;
      this.#match(service.callback.ref, placeOfCallback(service, place), outcome, start, end);
    }
  }
}
