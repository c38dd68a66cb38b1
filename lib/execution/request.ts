// The one door from user code into the executors.
import { Failure } from '../errors/failure.js';
import { cycle, tooDeep } from '../errors/plan-problems.js';
import { isFleeting } from '../keys/derived-key.js';
import type { Key } from '../keys/key.js';
import { check, failureOf } from '../planning/check.js';
import { refusalAtRoot } from '../planning/lifetimes.js';
import { type Node, Trait } from '../planning/node.js';
import { findPath } from '../planning/search.js';
import type { Slot } from '../planning/slot.js';
import { activity, currentRequester, isInsideResolve } from '../scopes/activity.js';
import type { Cell } from '../scopes/cell.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { resolveWithHeadStart } from './head-start.js';
import { resolveNode } from './interpret.js';
import { Loading } from './loading.js';
import { Pending, unfinished } from './pending.js';

export const Admitted = { nowhere: 0, inScope: 1, atRoot: 2 } as const;

/** Each level of calling back takes about ten stack frames. */
const MAX_NESTED_REQUESTS = 200;

/** The node for a key in the current plan, checked. */
export function plannedNode(state: ScopeState, key: Key): Node {
  const { plan } = state.container;
  const node = plan.link(key);
  if (node.progress !== 'checked') check(plan, node);
  return node;
}

/** Gives the instance or a `Pending`, or throws a `DependencyError`. */
export function request(key: Key, node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  try {
    return attempt(key, node, state, builtFor);
  } catch (thrown) {
    throw thrown instanceof Failure ? thrown.toError() : thrown;
  }
}

function attempt(key: Key, node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  const needed = state.parent === undefined ? Admitted.atRoot : Admitted.inScope;
  if (node.admitted < needed || activity.count !== 0) return attemptCarefully(key, node, state, builtFor);
  activity.count = 1;
  try {
    const mayWait = (node.traits & Trait.mayWait) !== 0 && state.parent !== undefined;
    return mayWait ? resolveWithHeadStart(node, state) : resolveNode(node, state, builtFor);
  } finally {
    activity.count--;
    activity.awaited = undefined;
  }
}

/** Throws the `Failure` that planning has found, if it has found one. */
export function admit(node: Node, state: ScopeState, builtFor: Cell | undefined): void {
  const { plan } = state.container;
  if (node.failed) throw failureOf(plan, node);
  if (state.parent === undefined && node.admitted < Admitted.atRoot) {
    const refusal = refusalAtRoot(plan, node, builtFor?.slot.node);
    if (refusal !== undefined) throw refusal;
  }
  if ((node.traits & Trait.unloaded) !== 0) return;
  const isForCaller = state.parent === undefined && builtFor === undefined;
  node.admitted = Math.max(node.admitted, isForCaller ? Admitted.atRoot : Admitted.inScope);
}

/** The requests on the call stack that user code has made from inside another. */
const nested: { readonly node: Node; readonly state: ScopeState }[] = [];

/** For the first request of a node, and for one that may come from inside a construction. */
function attemptCarefully(key: Key, node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  admit(node, state, builtFor);
  if ((node.traits & Trait.unloaded) !== 0) {
    return new Loading(node, state, () => attempt(key, plannedNode(state, key), state, builtFor));
  }
  if (activity.count === 0 && builtFor === undefined) return attempt(key, node, state, builtFor);

  if (nested.some((outer) => outer.node === node && outer.state === state)) throw new Failure(cycle(), node);
  if (nested.length >= MAX_NESTED_REQUESTS) throw new Failure(tooDeep(MAX_NESTED_REQUESTS), node);
  const requester = currentRequester();
  const isInside = isInsideResolve();
  if (isInside || requester !== undefined || builtFor !== undefined)
    noteAsked(node, state, requester?.node.slot ?? builtFor?.slot);

  let { awaited } = activity;
  nested.push({ node, state });
  activity.count++;
  try {
    const value = resolveNode(node, state, builtFor);
    if (!(value instanceof Pending)) return value;
    if (requester !== undefined) waitOrRefuse(requester, value);
    if (isInside) awaited = [...(awaited?.filter((earlier) => !earlier.done) ?? []), value];
    return value;
  } finally {
    activity.awaited = awaited;
    activity.count--;
    nested.pop();
  }
}

/** Records a dependency that no plan shows. */
function noteAsked({ key }: Node, { container }: ScopeState, asker: Slot | undefined): void {
  if (isFleeting(key)) return;
  if (asker !== undefined) (asker.asked ??= new Set()).add(key);
  // The requester may be further up than whoever really asked.
  if (isInsideResolve()) container.askedByUnknown.add(key);
}

/** A construction may not wait for something that is waiting for it. */
export function waitOrRefuse(requester: Pending, wanted: Pending): void {
  const loop = findPath(wanted, unfinished, (pending) => pending === requester);
  if (loop !== undefined) throw Failure.along(cycle(), stopsOf(loop));
  requester.needs(wanted);
}

/** One node may have two `Pending`s in a row, the first of which only waits to ask for the second. */
export function stopsOf(chain: readonly Pending[]): Node[] {
  return chain
    .map((pending) => pending.node)
    .filter((node, index, all) => node.identity !== all[index - 1]?.identity);
}
