// Names the async provider that keeps a graph from being resolved synchronously.
import { errorOf } from '../errors/failure.js';
import { asyncProvider, notLoaded } from '../errors/run-problems.js';
import { has, type Node, Trait } from '../planning/node.js';
import { findPath } from '../planning/search.js';
import { BUILDING, isReady } from '../scopes/cell.js';
import type { BuildScope } from './host.js';
import { pathToUnloaded } from './loading.js';
import { nodesAlong, type Pending, unfinished } from './pending.js';
import { cellOf, nodesOf, type Resolver } from './resolver.js';

/** Throws if building would have to load a class, or to call a function that is declared `async`. */
export function refuseKnownAsync(root: Resolver, state: BuildScope): void {
  if (has(root.node, Trait.unloaded)) throw asyncError(pathToUnloaded(root.node));
  if (!stillReachesAsync(root, state)) return;

  const isToBuild = ({ node, reachesAsync }: Resolver): boolean => reachesAsync && !isCached(node, state);
  // Below a level it is another scope that counts, so that part is left to be found out by trying.
  const next = (resolver: Resolver): Resolver[] =>
    isToBuild(resolver) && resolver.node.level === undefined ? resolver.dependencies.filter(isToBuild) : [];
  const path = findPath(root, next, (resolver) => isAsync(resolver.node) && isToBuild(resolver));
  if (path !== undefined) throw asyncError(nodesOf(path));
}

/** For a build that has turned out to wait. */
export function notReady(pending: Pending): Error {
  return asyncError(
    nodesAlong(findPath(pending, unfinished, (other) => unfinished(other).length === 0) ?? [pending]),
  );
}

function asyncError(path: readonly Node[]): Error {
  const { kind, slot, name } = path.at(-1)!;
  return errorOf((kind === 'unloaded' && slot === undefined ? notLoaded : asyncProvider)(name), path);
}

/** Forgets the async singletons that are built by now, so that the search is not repeated. */
function stillReachesAsync(resolver: Resolver, state: BuildScope): boolean {
  if (!resolver.reachesAsync) return false;
  const { node } = resolver;
  const cell = node.kind === 'singleton' ? cellOf(node, state) : undefined;
  return (resolver.reachesAsync =
    (cell === undefined || !isReady(cell.value)) &&
    (isAsync(node) || resolver.dependencies.some((dependency) => stillReachesAsync(dependency, state))));
}

function isAsync(node: Node): boolean {
  return 'isAsync' in node && node.isAsync;
}

/** What is on the call stack counts too, since trying it gives the better error: a cycle. */
function isCached(node: Node, state: BuildScope): boolean {
  const cell = cellOf(node, state);
  return cell !== undefined && (cell.value === BUILDING || isReady(cell.value));
}
