// Who may hold whom. Ranks and traits say quickly that all is well; a search finds the path when it may not be.
import { Failure, type Problem } from '../errors/failure.js';
import { captive, cleanupAtRoot, scopedAtRoot } from '../errors/plan-problems.js';
import { type Node, Rank, Trait } from './node.js';
import type { Plan } from './plan.js';
import { neighboursOf } from './recipe.js';
import { findPath } from './search.js';

/** The scope that a node needs for itself, whatever it depends on. */
export function ownRank(plan: Plan, node: Node): number {
  if (node.slot?.provider.lifetime !== 'scoped') return Rank.none;
  const { level } = node.slot.provider;
  return level === undefined ? Rank.anyScope : Rank.firstLevel + plan.source.settings.levels.indexOf(level);
}

export function needsOwner(node: Node): boolean {
  if (node.kind !== 'transient') return false;
  const { kind, dispose, commit } = node.slot.provider;
  return kind === 'generator' || typeof dispose === 'function' || commit !== undefined;
}

/** A path from a singleton, or a provider with a level, to something that lives less long. */
export function findCaptive(plan: Plan, holder: Node): { problem: Problem; path: Node[] } | undefined {
  const allowed = ownRank(plan, holder);
  const path = searchOwned(plan, holder, (node) => ownRank(plan, node) > allowed);
  return path && { problem: captive(holder, path.at(-1)!), path };
}

/** Why the root cannot build a checked node: for the singleton `holder`, or with none, for the caller. */
export function refusalAtRoot(plan: Plan, node: Node, holder: Node | undefined): Failure | undefined {
  if (node.rank === Rank.none && (node.traits & (Trait.deferred | Trait.needsOwner)) === 0) return undefined;
  const isScoped = (found: Node): boolean => ownRank(plan, found) > Rank.none;
  const path = searchOwned(
    plan,
    node,
    (found) => isScoped(found) || (holder === undefined && needsOwner(found)),
  );
  if (path === undefined) return undefined;
  const last = path.at(-1)!;
  if (holder !== undefined) return Failure.along(captive(holder, last), path);
  return Failure.along(isScoped(last) ? scopedAtRoot(last.name) : cleanupAtRoot(last.name), path);
}

/** Does not look behind another singleton or level, which answers for itself. */
function searchOwned(plan: Plan, start: Node, isGoal: (node: Node) => boolean): Node[] | undefined {
  const answersForItself = (node: Node): boolean => node.kind === 'singleton' || node.level !== undefined;
  return findPath(
    start,
    (node) => (node !== start && answersForItself(node) ? [] : neighboursOf(plan, node)),
    isGoal,
  );
}
