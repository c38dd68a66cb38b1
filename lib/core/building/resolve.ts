// The one way from user code into building. `resolveNow` and `asPromise` only differ in what they make of a `Pending`.
import { asError, type Failure } from '../errors/failure.js';
import type { Key } from '../keys/key.js';
import { failureOf } from '../planning/check.js';
import { refusalAtRoot } from '../planning/lifetimes.js';
import { has, Trait } from '../planning/node.js';
import { activity } from '../scopes/activity.js';
import { isCurrent, makeCurrent } from '../scopes/ambient.js';
import type { Cell } from '../scopes/cell.js';
import { buildForCallBack } from './call-backs.js';
import { buildWithHeadStart } from './head-start.js';
import type { BuildScope } from './host.js';
import { afterLoading } from './loading.js';
import { Pending, refuseThenable } from './pending.js';
import { build, type Resolver } from './resolver.js';
import { plainFactory } from './shortcuts.js';
import { notReady, refuseKnownAsync } from './sync-errors.js';

/**
 * Gives the instance or a `Pending`, or throws a `DependencyError`. `resolver` is the one for `key`. It is kept
 * short, so that the engine inlines it.
 */
export function resolve(
  key: Key,
  resolver: Resolver,
  state: BuildScope,
  forSingleton: Cell | undefined,
): unknown {
  if (activity.count !== 0 || forSingleton !== undefined)
    return checkAndBuild(key, resolver, state, forSingleton);
  if (resolver.isReady) return resolver.value;
  const isChecked =
    state.parent === undefined
      ? resolver.checkedFor === 'root'
      : resolver.checkedFor !== 'nowhere' && isCurrent(state);
  return isChecked ? buildForCaller(resolver, state) : checkAndBuild(key, resolver, state, undefined);
}

/** For a caller that cannot wait. It starts nothing that is known to be async. */
export function resolveNow(
  key: Key,
  resolver: Resolver,
  state: BuildScope,
  forSingleton: Cell | undefined,
): unknown {
  if (!resolver.mayWait) return resolve(key, resolver, state, forSingleton);
  if (resolver.reachesAsync) {
    const refusal = refusalOf(resolver, state, forSingleton);
    if (refusal !== undefined) throw refusal.toError();
    refuseKnownAsync(resolver, state);
  }
  const value = resolve(key, resolver, state, forSingleton);
  if (value instanceof Pending) throw notReady(value);
  return value;
}

/** For a caller that waits for what `resolve` gave. It throws if a promise cannot carry the instance. */
export function asPromise(key: Key, value: unknown): Promise<unknown> {
  return value instanceof Pending ? value.promise(key) : Promise.resolve(refuseThenable(key, value));
}

function buildForCaller(resolver: Resolver, state: BuildScope): unknown {
  activity.count = 1;
  try {
    return resolver.mayWait ? buildWithHeadStart(resolver, state) : build(resolver, state, undefined);
  } catch (thrown) {
    throw asError(thrown);
  } finally {
    activity.count--;
    plainFactory.asked = undefined;
  }
}

/** A key's first resolve, a call back from a provider, or one that has to change the ambient scope. */
function checkAndBuild(
  key: Key,
  resolver: Resolver,
  state: BuildScope,
  forSingleton: Cell | undefined,
): unknown {
  try {
    const refusal = refusalOf(resolver, state, forSingleton);
    if (refusal !== undefined) throw refusal;
    // What the root builds for its caller is the caller's, and may use the caller's scope.
    const staysInScope = isCurrent(state) || (state.parent === undefined && forSingleton === undefined);
    return staysInScope
      ? buildChecked(key, resolver, state, forSingleton)
      : makeCurrent(state, buildChecked, key, resolver, state, forSingleton);
  } catch (thrown) {
    throw asError(thrown);
  }
}

function buildChecked(
  key: Key,
  resolver: Resolver,
  state: BuildScope,
  forSingleton: Cell | undefined,
): unknown {
  if (has(resolver.node, Trait.unloaded))
    return afterLoading(resolver, state, () =>
      resolve(key, resolver.source.forKey(key), state, forSingleton),
    );
  return activity.count === 0 && forSingleton === undefined
    ? buildForCaller(resolver, state)
    : buildForCallBack(resolver, state, forSingleton);
}

/** What planning has found against resolving it here. If nothing, the resolver remembers that. */
function refusalOf(
  resolver: Resolver,
  state: BuildScope,
  forSingleton: Cell | undefined,
): Failure | undefined {
  const { node } = resolver;
  if (node.failed) return failureOf(state.container.plan, node);
  if (resolver.checkedFor === 'root') return undefined;
  const isRoot = state.parent === undefined;
  const refusal = isRoot ? refusalAtRoot(state.container.plan, node, forSingleton?.slot.node) : undefined;
  if (refusal === undefined && !has(node, Trait.unloaded))
    resolver.checkedFor = isRoot && forSingleton === undefined ? 'root' : 'scope';
  return refusal;
}
