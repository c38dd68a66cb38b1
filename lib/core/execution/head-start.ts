// Where all the waiting in a hot graph is for scoped providers, those are started first, with whatever must not
// come later than it otherwise would. The rest is built in one go afterwards, which saves a `Pending` for each.
import type { Key } from '../keys/key.js';
import { type Node, Trait } from '../planning/node.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { Arrival } from './arrival.js';
import { promiseOf } from './deliver.js';
import { findHeadStarts, type Path } from './head-start-paths.js';
import { resolveNode } from './interpret.js';
import { Pending } from './pending.js';
import { failureAlong, Remainder } from './remainder.js';
import { timings } from './timings.js';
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
  const { learnt } = timings;
  const paths = (node.headStartsAsOf === learnt ? node.headStarts : undefined) ?? findIfHot(node);
  // The consumers have no cells meanwhile, so a caller that came earlier could not share them.
  if (paths === undefined || paths.length === 0 || isBuilding(state) || isCached(node, state))
    return undefined;

  let started: Pending[] | undefined;
  for (let index = 0; index < paths.length; index++) {
    const value = startLast(paths[index]!, state);
    if (value instanceof Pending) started = started === undefined ? [value] : [...started, value];
  }
  // Something waited that was not known to, so part of the rest may be ready sooner. A plain resolve finds what has begun.
  return timings.learnt === learnt ? started : undefined;
}

function findIfHot(node: Node): readonly Path[] | undefined {
  if (node.runs + 1 < tuning.hotAfter) return undefined;
  node.headStartsAsOf = timings.learnt;
  return (node.headStarts = findHeadStarts(node));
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
