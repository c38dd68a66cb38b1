// The one door from user code into the executors.
import { asError } from '../errors/failure.js';
import type { Key } from '../keys/key.js';
import { check, failureOf } from '../planning/check.js';
import { refusalAtRoot } from '../planning/lifetimes.js';
import { type Node, Trait } from '../planning/node.js';
import { activity } from '../scopes/activity.js';
import { isCurrent, makeCurrent } from '../scopes/ambient.js';
import type { Cell } from '../scopes/cell.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { resolveCallBack } from './call-backs.js';
import { resolveWithHeadStart } from './head-start.js';
import { Loading } from './loading.js';

const Admitted = { nowhere: 0, inScope: 1, atRoot: 2 } as const;

/** The node for a key in the current plan, checked. */
export function plannedNode(state: ScopeState, key: Key): Node {
  const { plan } = state.container;
  const node = plan.link(key);
  if (node.progress !== 'checked') check(plan, node);
  return node;
}

/** Gives the instance or a `Pending`, or throws a `DependencyError`. */
export function request(key: Key, node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  if (builtFor === undefined && activity.count === 0 && isAdmitted(node, state))
    return resolveRoutinely(node, state, resolveWithHeadStart, undefined);
  try {
    admit(node, state, builtFor);
    // What the root builds for its caller is the caller's, and may use the caller's scope.
    if (state.parent === undefined && builtFor === undefined)
      return resolveAdmitted(key, node, state, builtFor);
    return makeCurrent(state, resolveAdmitted, key, node, state, builtFor);
  } catch (thrown) {
    throw asError(thrown);
  }
}

/** Whether the node has been found fit to resolve here, and the ambient scope is the right one. */
export function isAdmitted(node: Node, state: ScopeState): boolean {
  return state.parent === undefined
    ? node.admitted === Admitted.atRoot
    : node.admitted !== Admitted.nowhere && isCurrent(state);
}

/** Resolves an admitted node for a caller that is no part of a construction. */
export function resolveRoutinely<A, R>(
  node: Node,
  state: ScopeState,
  resolve: (node: Node, state: ScopeState, argument: A) => R,
  argument: A,
): R {
  activity.count = 1;
  try {
    return resolve(node, state, argument);
  } catch (thrown) {
    throw asError(thrown);
  } finally {
    activity.count--;
    activity.awaited = undefined;
  }
}

function resolveAdmitted(key: Key, node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  if ((node.traits & Trait.unloaded) !== 0)
    return new Loading(node, state, () => request(key, plannedNode(state, key), state, builtFor));
  return activity.count === 0 && builtFor === undefined
    ? resolveRoutinely(node, state, resolveWithHeadStart, undefined)
    : resolveCallBack(node, state, builtFor);
}

/** Throws what planning has found against resolving the node here, if anything. */
export function admit(node: Node, state: ScopeState, builtFor: Cell | undefined): void {
  const { plan } = state.container;
  if (node.failed) throw failureOf(plan, node).toError();
  if (state.parent === undefined && node.admitted < Admitted.atRoot) {
    const refusal = refusalAtRoot(plan, node, builtFor?.slot.node);
    if (refusal !== undefined) throw refusal.toError();
  }
  if ((node.traits & Trait.unloaded) !== 0) return;
  const isForCaller = state.parent === undefined && builtFor === undefined;
  node.admitted = Math.max(node.admitted, isForCaller ? Admitted.atRoot : Admitted.inScope);
}
