// What has to be checked and noted when a provider asks the container for something while it is being built.
import { Failure } from '../errors/failure.js';
import { cycle, tooDeep } from '../errors/plan-problems.js';
import { isFleeting } from '../keys/derived-key.js';
import { type Node, Trait } from '../planning/node.js';
import { findPath } from '../planning/search.js';
import type { Slot } from '../planning/slot.js';
import { activity, currentRequester, isInsideResolve } from '../scopes/activity.js';
import { BUILDING, type Cell, Vacant } from '../scopes/cell.js';
import type { ScopeState } from '../scopes/scope-state.js';
import type { Construction } from './construction.js';
import { cellOf, resolveNode } from './interpret.js';
import { Pending, unfinished } from './pending.js';

/** Each level of calling back takes about fifteen stack frames. */
const MAX_NESTED_REQUESTS = 200;

/** The requests on the call stack that were made from inside another. */
const nested: { readonly node: Node; readonly state: ScopeState }[] = [];

/** Resolves a node for code that may be part of a construction. */
export function resolveCallBack(node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  // A transient has no cell that would show it to be under construction.
  if (nested.some((outer) => outer.node === node && outer.state === state)) throw new Failure(cycle(), node);
  if (nested.length >= MAX_NESTED_REQUESTS) throw new Failure(tooDeep(MAX_NESTED_REQUESTS), node);
  const requester = currentRequester();
  if (requester !== undefined && !node.settled) refuseCycle(node, state, requester);
  const isInside = isInsideResolve();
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
function noteAsked({ key }: Node, state: ScopeState, requester: Slot | undefined): void {
  if (isFleeting(key)) return;
  if (requester !== undefined) (requester.asked ??= new Set()).add(key);
  if (!isInsideResolve()) return;
  // Whoever really asked may be a plain class further down, of which only a scoped one leaves a trace.
  state.container.askedByUnknown.add(key);
  let cell = state.cells;
  while (cell !== undefined && cell.value !== BUILDING) cell = cell.next;
  if (cell !== undefined) (cell.slot.asked ??= new Set()).add(key);
}

/** Looks before building, since two factories in a cycle could otherwise start each other afresh for ever. */
function refuseCycle(wanted: Node, state: ScopeState, requester: Construction): void {
  const isToBuild = (node: Node): boolean => {
    const cell = cellOf(node, state);
    return !node.settled && (cell === undefined || cell.value instanceof Vacant);
  };
  const next = (node: Node): Node[] =>
    isToBuild(node) ? node.dependencies!.filter(({ traits }) => (traits & Trait.mayWait) !== 0) : [];
  const loopFrom = (node: Node): Node[] | undefined => {
    if (node.kind === 'transient') return isAbove(requester, node, state) ? [node] : undefined;
    const held = cellOf(node, state)?.value;
    return held instanceof Pending ? waitsFor(held, requester) : undefined;
  };
  const path = findPath(wanted, next, (node) => loopFrom(node) !== undefined);
  if (path !== undefined) throw Failure.along(cycle(), [...path.slice(0, -1), ...loopFrom(path.at(-1)!)!]);
}

function isAbove(requester: Construction, node: Node, state: ScopeState): boolean {
  let above: Construction | undefined = requester;
  while (above !== undefined && !(above.node === node && above.state === state)) above = above.requester;
  return above !== undefined && !above.done;
}

/** A construction may not wait for something that is waiting for it. */
export function waitOrRefuse(requester: Pending, wanted: Pending): void {
  const loop = waitsFor(wanted, requester);
  if (loop !== undefined) throw Failure.along(cycle(), loop);
  requester.needs(wanted);
}

function waitsFor(waiter: Pending, awaited: Pending): Node[] | undefined {
  const chain = findPath(waiter, unfinished, (pending) => pending === awaited);
  return chain && stopsOf(chain);
}

/** One node may have two `Pending`s in a row, the first of which only waits to ask for the second. */
export function stopsOf(chain: readonly Pending[]): Node[] {
  return chain
    .map((pending) => pending.node)
    .filter((node, index, all) => node.identity !== all[index - 1]?.identity);
}
