// Where all the waiting in a hot graph is for scoped providers, those are started first and the rest is built
// in one go afterwards. That saves a `Pending` for every consumer on the way down to them.
import type { Key } from '../keys/key.js';
import { type Node, Trait } from '../planning/node.js';
import { isReady } from '../scopes/cell.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { Arrival } from './arrival.js';
import { promiseOf } from './deliver.js';
import { resolveNode } from './interpret.js';
import { Pending } from './pending.js';
import { failureAlong, type Path, Remainder } from './remainder.js';
import { tuning } from './tuning.js';

/** Like `resolveNode`, for a caller that is no part of a construction. */
export function resolveWithHeadStart(node: Node, state: ScopeState): unknown {
  return resolveTheRest(node, state, startFirst(node, state));
}

/** The same as a promise. Where one factory is all there is to wait for, that takes no `Remainder`. */
export function promiseWithHeadStart(node: Node, state: ScopeState, key: Key): Promise<unknown> {
  const started = startFirst(node, state);
  const only = started?.length === 1 ? started[0] : undefined;
  const promise = only instanceof Arrival ? only.lendForConsumer(key, node) : undefined;
  return promise ?? promiseOf(key, resolveTheRest(node, state, started));
}

function resolveTheRest(node: Node, state: ScopeState, started: Pending[] | undefined): unknown {
  return started === undefined ? resolveNode(node, state, undefined) : new Remainder(node, state, started);
}

/** Gives what has been started and has to be waited for, if anything. */
function startFirst(node: Node, state: ScopeState): Pending[] | undefined {
  if ((node.traits & Trait.mayWait) === 0 || state.parent === undefined) return undefined;
  const paths =
    node.headStarts ??
    (node.runs + 1 >= tuning.hotAfter ? (node.headStarts = findHeadStarts(node)) : undefined);
  // The consumers have no cells meanwhile, so a caller that came earlier could not share them.
  if (paths === undefined || paths.length === 0 || isBuilding(state) || isCached(node, state))
    return undefined;

  let started: Pending[] | undefined;
  for (let index = 0; index < paths.length; index++) {
    const value = startLast(paths[index]!, state);
    if (value instanceof Pending) started = started === undefined ? [value] : [...started, value];
  }
  return started;
}

function startLast(path: Path, state: ScopeState): unknown {
  try {
    return resolveNode(path[path.length - 1]!, state, undefined);
  } catch (thrown) {
    throw failureAlong(path, thrown);
  }
}

function isBuilding(state: ScopeState): boolean {
  for (let work = state.work; work !== undefined; work = work.nextWork) if (!work.holds) return true;
  return false;
}

function isCached(node: Node, state: ScopeState): boolean {
  return node.kind === 'scoped' && state.findCell(node.slot!) !== undefined;
}

/** Empty if something else may wait too, and `undefined` while a singleton is yet to be built. */
function findHeadStarts(root: Node): Path[] | undefined {
  const paths = new Map<Node, Path>([[root, [root]]]);
  const found: Path[] = [];
  for (const [node, path] of paths) {
    if (node.kind === 'singleton') {
      if (node.slot!.cell === undefined || !isReady(node.slot!.cell.value)) return undefined;
    } else if (
      node.level !== undefined ||
      node.dependencies!.some((dependency) => dependency.kind === 'choice')
    ) {
      return [];
    } else if (node !== root && node.timing !== 'sync') {
      if (node.kind !== 'scoped') return [];
      found.push(path);
    } else {
      for (const dependency of node.dependencies!) {
        const mayWait = !dependency.settled && (dependency.traits & Trait.mayWait) !== 0;
        if (mayWait && !paths.has(dependency)) paths.set(dependency, [...path, dependency]);
      }
    }
  }
  return found;
}
