import { cycle, tooDeep } from '../errors/plan-problems.js';
import { Failure } from '../errors/failure.js';
import { untracedScopeKey } from '../keys/scope-key.js';
import { findCaptive, needsOwner, ownRank } from './lifetimes.js';
import { MAX_DEPTH } from './limits.js';
import { type Node, Rank, Trait } from './node.js';
import type { Plan } from './plan.js';
import { dependenciesOf } from './recipe.js';

/** What a singleton keeps to itself: its consumers neither build nor own these. */
const PRIVATE_TO_SINGLETON =
  Trait.deferred | Trait.transient | Trait.needsOwner | Trait.callsBack | Trait.commits;
const PRIVATE_TO_SCOPED = Trait.transient | Trait.needsOwner;

/**
 * Checks a node and all that it needs, each once in a plan, and leaves the findings on the nodes. It keeps
 * its own stack, because a chain is only known to be too long once it has been walked.
 */
export function check(plan: Plan, root: Node, onCycle?: (path: readonly Node[]) => void): void {
  if (root.progress !== 'new') return;
  root.progress = 'checking';
  const path = [root];
  const positions = [0];
  while (path.length > 0) {
    const top = path.length - 1;
    const node = path[top]!;
    const dependency = dependenciesOf(plan, node)[positions[top]!];
    if (dependency === undefined) {
      conclude(plan, node);
      path.pop();
      positions.pop();
    } else if (dependency.progress === 'new') {
      dependency.progress = 'checking';
      path.push(dependency);
      positions.push(0);
    } else {
      const closesCycle = dependency.progress === 'checking';
      if (closesCycle) onCycle?.([...path.slice(path.lastIndexOf(dependency)), dependency]);
      if (closesCycle || dependency.problem !== undefined || dependency.blame !== undefined)
        node.blame ??= dependency;
      node.traits |= dependency.traits;
      if (dependency.rank > node.rank) node.rank = dependency.rank;
      if (dependency.height >= node.height) node.height = dependency.height + 1;
      positions[top]!++;
    }
  }
}

/** Adds what the node is itself to what it took from its dependencies. */
function conclude(plan: Plan, node: Node): void {
  node.progress = 'checked';
  if (node.height > MAX_DEPTH && node.blame === undefined) node.problem ??= tooDeep(MAX_DEPTH);
  const own = ownRank(plan, node);
  const limitsItsDependencies = node.kind === 'singleton' || own >= Rank.firstLevel;
  if (limitsItsDependencies && (node.rank > own || (node.traits & Trait.deferred) !== 0)) {
    node.problem ??= findCaptive(plan, node)?.problem;
  }
  if (limitsItsDependencies || own > node.rank) node.rank = own;

  if (node.kind !== 'constant' && node.slot?.provider.commit !== undefined) node.traits |= Trait.commits;
  switch (node.kind) {
    case 'singleton':
      if ((node.traits & Trait.callsBack) !== 0) node.traits |= Trait.callsRoot;
      node.traits &= ~PRIVATE_TO_SINGLETON;
      break;
    case 'scoped':
      node.traits &= ~PRIVATE_TO_SCOPED;
      break;
    case 'transient':
      node.traits |= Trait.transient | (needsOwner(node) ? Trait.needsOwner : 0);
      break;
    case 'lazy':
      node.traits |= Trait.deferred | Trait.callsBack;
      break;
    case 'choice':
      node.traits |= Trait.deferred;
      break;
    case 'scope':
      if (node.key !== untracedScopeKey) node.traits |= Trait.callsBack;
      break;
    case 'unloaded':
      node.traits |= Trait.unloaded;
      break;
  }
}

/** Why a checked node that has failed cannot be built. */
export function failureOf(plan: Plan, root: Node): Failure {
  const path = new Set<Node>();
  let node = root;
  for (; node.problem === undefined; node = node.blame!) {
    if (path.has(node)) return Failure.along(cycle(), [...path, node]);
    path.add(node);
  }
  return Failure.along(node.problem, [...path, ...pathToProblem(plan, node)]);
}

/** From a node with a problem of its own to where that problem ends. */
export function pathToProblem(plan: Plan, node: Node): readonly Node[] {
  return node.problem!.code === 'CAPTIVE_DEPENDENCY' ? findCaptive(plan, node)!.path : [node];
}
