// The rules for init, commit and cleanup: how often, by whom and in what order.
import assert from 'node:assert/strict';
import { DependencyError } from 'scopewire';
import { Instance } from './application.js';
import { closingSince } from './failures.js';
import { cleanupOf, everyRefOf, type Graph, reach, type Service } from './graph.js';
import {
  type Build,
  InjectedFault,
  type Journal,
  lineageOf,
  nameOf,
  type ScopeRecord,
  type Span,
} from './journal.js';
import type { Place, Wiring } from './wiring.js';

/** One owner for a build that reached a caller, and the possible ones for the rest. */
export type Owners = ReadonlyMap<Build, readonly Place['owner'][]>;

const isWithin = (inner: Span, outer: Span) => outer.start < inner.start && inner.end < outer.end;

export function checkEndings(graph: Graph, journal: Journal, wiring: Wiring, strays: Owners): void {
  const owners: Owners = new Map([
    ...strays,
    ...[...wiring.owners].map(([build, owner]) => [build, [owner]] as const),
  ]);
  const root = journal.scopes[0]!;
  // What was built for a singleton that then failed is cleaned up at once, and a failure of that is only logged.
  const mayBeDebris = (build: Build) =>
    strays.get(build)?.includes(root) === true &&
    (build.service.lifetime === 'transient' || build.ready === Infinity);
  for (const build of journal.builds) {
    if (!(build.instance instanceof Instance) || build.instance.build !== build) continue;
    checkCleanup(build, owners.get(build)!, journal, mayBeDebris(build));
    if (!mayBeDebris(build) || build.commits.length > 0) checkCommit(build, owners.get(build)!, journal);
    assert(build.inits.length <= 1, `${nameOf(build)} was initialised twice`);
    for (const dependency of dependenciesOf(build, graph, journal))
      checkOrder(build, dependency, journal, owners);
  }
  for (const scope of journal.scopes) checkReports(scope, journal);
  for (const fault of journal.faults.filter(
    ({ stage, build }) => stage === 'cleanup' && !mayBeDebris(build),
  )) {
    const reports = journal.scopes.flatMap(({ closes }) => closes.flatMap(errorsOf));
    assert(
      reports.includes(fault) || isAfterTimeout(fault.time, journal),
      `no close reported: ${fault.message}`,
    );
  }
}

/** A close that has timed out keeps only the promise to clean up everything once. */
function isAfterTimeout(time: number, journal: Journal): boolean {
  const standstill = journal.standstills.findLast((each) => each < time)!;
  return journal.timeouts.some((timeout) => standstill < timeout && timeout < time);
}

function checkCleanup(
  build: Build,
  owners: readonly Place['owner'][],
  journal: Journal,
  mayBeDebris: boolean,
): void {
  const name = nameOf(build);
  const [cleanup, ...more] = build.cleanups;
  assert(more.length === 0, `${name} was cleaned up ${build.cleanups.length} times`);
  if (cleanup === undefined)
    return assert(!cleanupOf(build.service) || owners.includes('caller'), `${name} was never cleaned up`);
  assert.equal(cleanup.by, cleanupOf(build.service));
  if (isAfterTimeout(cleanup.start, journal)) return;

  const isDebris =
    mayBeDebris &&
    journal.scopes[0]!.closes.every((close) => cleanup.end < close.end) &&
    (cleanup.by !== 'generator' || cleanup.given instanceof DependencyError);
  const isDueIn = (owner: ScopeRecord) => {
    const closes = lineageOf(owner).flatMap((scope) => scope.closes);
    const first = closes.find((close) => close.start === closingSince(owner));
    const mustSeeError =
      cleanup.by === 'generator' && first?.error !== undefined && owner.closes.includes(first);
    return (
      closingSince(owner) < cleanup.start &&
      closes.every((close) => cleanup.end < close.end) &&
      (cleanup.given === undefined ? !mustSeeError : closes.some((close) => close.error === cleanup.given))
    );
  };
  assert(
    isDebris || owners.some((owner) => owner !== 'caller' && isDueIn(owner)),
    `${name} was not cleaned up by its owner`,
  );
  for (const hook of [...build.inits, ...build.commits])
    assert(hook.end < cleanup.start, `${name} was cleaned up while in use`);
}

function checkCommit(build: Build, owners: readonly Place['owner'][], journal: Journal): void {
  const name = nameOf(build);
  const [commit, ...more] = build.commits;
  assert(more.length === 0, `${name} was committed ${build.commits.length} times`);
  assert(!commit || build.ready < commit.start, `${name} was committed before it was ready`);
  const fits = (owner: Place['owner']) => {
    const calls = owner === 'caller' ? [] : owner.commits;
    const due = calls.filter((call) => !call.failed && build.ready < journal.lullBefore(call.start));
    if (commit === undefined) return !build.service.commit || due.length === 0;
    const failedAt = calls.find((call) => call.outcome instanceof InjectedFault)?.outcome as InjectedFault;
    return (
      calls.some((call) => isWithin(commit, call) && (!commit.failed || call.outcome === commit.outcome)) &&
      due.every((call) => commit.end < call.end) &&
      !(failedAt?.time < commit.start)
    );
  };
  assert(owners.some(fits), `${name} was not committed when, and only when, its owner was`);
}

function checkOrder(dependent: Build, dependency: Build, journal: Journal, owners: Owners): void {
  const names = `${nameOf(dependency)} before ${nameOf(dependent)}, which needs it`;
  const [[first], [second]] = [dependent.cleanups, dependency.cleanups];
  if (first && second && !isAfterTimeout(second.start, journal))
    assert(first.end < second.start, `cleaned up ${names}`);

  const [[early], [late]] = [dependent.commits, dependency.commits];
  const [owner, ...others] = new Set([...owners.get(dependent)!, ...owners.get(dependency)!]);
  if (!early || !late || others.length > 0) return;
  const call = (owner as ScopeRecord).commits.find((each) => isWithin(late, each))!;
  // A commit that is under way cannot take back what it did before the two were connected.
  const connected = Math.max(
    dependent.ready,
    ...[...journal.handleUses.values()].flat().map((use) => use.start),
  );
  if (connected < journal.lullBefore(call.start)) assert(early.end < late.start, `committed ${names}`);
}

/** All that an instance holds, directly or not. What a lazy handle gave counts unless it may lead back. */
function dependenciesOf(start: Build, graph: Graph, journal: Journal): Build[] {
  const found = new Set([start]);
  const add = (value: unknown) => {
    if (Array.isArray(value)) value.forEach(add);
    else if (value instanceof Instance) found.add(value.build);
  };
  for (const { service, args, callback } of found) {
    args.forEach(add);
    if (!isHiddenBehindLazy(service, graph)) add(callback?.outcome);
    for (const [index, ref] of service.needs.entries()) {
      if (ref.via !== 'lazy' || reach(graph, [ref], everyRefOf).has(service)) continue;
      for (const use of journal.handleUses.get(args[index]) ?? []) add(use.outcome);
    }
  }
  return [...found].slice(1);
}

/** A lazy handle reorders by what the container has seen, and it cannot see a call through a closure after an `await`. */
function isHiddenBehindLazy(service: Service, graph: Graph): boolean {
  const { callback, timing } = service;
  if (callback?.through !== 'closure' || !callback.afterWaiting || timing === 'sync') return false;
  return graph.some(
    ({ needs, callback: other }) => other?.through === 'lazy' || needs.some(({ via }) => via === 'lazy'),
  );
}

function errorsOf({ failed, outcome }: Span): unknown[] {
  return failed ? (outcome as AggregateError).errors : [];
}

/** `commit` and `close` fail only for a reason. */
function checkReports(scope: ScopeRecord, journal: Journal): void {
  for (const { failed, outcome, start, end } of scope.commits) {
    const isClosed = closingSince(scope) < (isAfterTimeout(end, journal) ? end : start);
    const isRefusal = isClosed && (outcome as { code?: string })?.code === 'SCOPE_CLOSED';
    assert(!failed || isRefusal || (outcome as InjectedFault).stage === 'commit', outcome as Error);
  }
  for (const close of scope.closes.filter(({ failed }) => failed)) {
    assert(close.outcome instanceof AggregateError, close.outcome as Error);
    const isReason = (error: unknown) =>
      lineageOf(scope).some(({ closes }) => closes.some((each) => each.error === error)) ||
      (error as InjectedFault).stage === 'cleanup' ||
      isAfterTimeout(close.end, journal);
    assert(errorsOf(close).every(isReason), close.outcome);
  }
}
