// The one door from user code into the executors.
import { Failure } from '../errors/failure.js';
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
import { resolveNode } from './interpret.js';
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
  try {
    // What the root builds for its caller is the caller's, and may use the caller's scope.
    const needsNoSwitch = isCurrent(state) || (state.parent === undefined && builtFor === undefined);
    return needsNoSwitch
      ? attempt(key, node, state, builtFor)
      : makeCurrent(state, attempt, key, node, state, builtFor);
  } catch (thrown) {
    throw thrown instanceof Failure ? thrown.toError() : thrown;
  }
}

function attempt(key: Key, node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  const needed = state.parent === undefined ? Admitted.atRoot : Admitted.inScope;
  if (node.admitted < needed || activity.count !== 0 || builtFor !== undefined)
    return attemptCarefully(key, node, state, builtFor);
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

/** For the first request of a node, and for one that may come from inside a construction. */
function attemptCarefully(key: Key, node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  admit(node, state, builtFor);
  if ((node.traits & Trait.unloaded) !== 0) {
    return new Loading(node, state, () => attempt(key, plannedNode(state, key), state, builtFor));
  }
  return activity.count === 0 && builtFor === undefined
    ? attempt(key, node, state, builtFor)
    : resolveCallBack(node, state, builtFor);
}
