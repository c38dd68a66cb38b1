// What has to be checked and noted when a provider asks the container for something while it is being built.
import { Failure } from '../errors/failure.js';
import { cycle, tooDeep } from '../errors/plan-problems.js';
import { isFleeting } from '../keys/derived-key.js';
import type { Node } from '../planning/node.js';
import { findPath } from '../planning/search.js';
import type { Slot } from '../planning/slot.js';
import { activity, currentBuild, isInsideResolve } from '../scopes/activity.js';
import { BUILDING, type Cell, Vacant } from '../scopes/cell.js';
import type { Construction } from './construction.js';
import type { BuildScope } from './host.js';
import { nodesAlong, Pending, unfinished } from './pending.js';
import { build, cellOf, nodesOf, type Resolver } from './resolver.js';
import { plainFactory } from './shortcuts.js';

/** Each level of calling back takes about fifteen stack frames. */
const MAX_NESTED_RESOLVES = 200;

/** The resolves on the call stack that were made from inside another. */
const nested: { readonly node: Node; readonly state: BuildScope }[] = [];

/** Like `build`, for a caller that may be part of another build. */
export function buildForCallBack(
  resolver: Resolver,
  state: BuildScope,
  forSingleton: Cell | undefined,
): unknown {
  const { node } = resolver;
  // A transient has no cell that would show it to be under construction.
  if (nested.some((outer) => outer.node === node && outer.state === state)) throw new Failure(cycle(), node);
  if (nested.length >= MAX_NESTED_RESOLVES) throw new Failure(tooDeep(MAX_NESTED_RESOLVES), node);
  const requester = currentBuild<Construction>();
  if (requester !== undefined && !resolver.isReady) refuseCycle(resolver, state, requester);
  const isInside = isInsideResolve();
  noteAsked(node, state, requester?.resolver.node.slot ?? forSingleton?.slot);

  let { asked } = plainFactory;
  nested.push({ node, state });
  activity.count++;
  try {
    const value = build(resolver, state, forSingleton);
    if (!(value instanceof Pending)) return value;
    if (requester !== undefined) waitOrRefuse(requester.pending, value);
    if (isInside) asked = [...(asked?.filter((earlier) => !earlier.done) ?? []), value];
    return value;
  } finally {
    plainFactory.asked = asked;
    activity.count--;
    nested.pop();
  }
}

/** A construction may not wait for something that is waiting for it. */
export function waitOrRefuse(requester: Pending, wanted: Pending): void {
  const loop = waitsFor(wanted, requester);
  if (loop !== undefined) throw Failure.along(cycle(), loop);
  requester.waitsOn = [...unfinished(requester), wanted];
}

function noteAsked({ key }: Node, state: BuildScope, requester: Slot | undefined): void {
  if (isFleeting(key)) return;
  const { callBacks } = state.container;
  if (requester !== undefined) callBacks.note(requester, key);
  if (!isInsideResolve()) return;
  // Whoever really asked may be a plain class further down, of which only a scoped one leaves a trace.
  callBacks.askedByAnyone.add(key);
  let cell = state.cells;
  while (cell !== undefined && cell.value !== BUILDING) cell = cell.next;
  if (cell !== undefined) callBacks.note(cell.slot, key);
}

/** Looks before building, since two factories in a cycle could otherwise start each other afresh for ever. */
function refuseCycle(wanted: Resolver, state: BuildScope, requester: Construction): void {
  const next = ({ node, isReady, dependencies }: Resolver): Resolver[] => {
    const cell = cellOf(node, state);
    const isToBuild = !isReady && (cell === undefined || cell.value instanceof Vacant);
    return isToBuild ? dependencies.filter(({ mayWait }) => mayWait) : [];
  };
  const loopFrom = ({ node }: Resolver): Node[] | undefined => {
    if (node.kind === 'transient') return isAbove(requester, node, state) ? [node] : undefined;
    const held = cellOf(node, state)?.value;
    return held instanceof Pending ? waitsFor(held, requester.pending) : undefined;
  };
  const path = findPath(wanted, next, (resolver) => loopFrom(resolver) !== undefined);
  if (path !== undefined)
    throw Failure.along(cycle(), [...nodesOf(path.slice(0, -1)), ...loopFrom(path.at(-1)!)!]);
}

function isAbove(requester: Construction, node: Node, state: BuildScope): boolean {
  let above: Construction | undefined = requester;
  while (above !== undefined && !(above.resolver.node === node && above.pending.state === state))
    above = above.requester;
  return above !== undefined && !above.done;
}

function waitsFor(waiter: Pending, awaited: Pending): Node[] | undefined {
  const chain = findPath(waiter, unfinished, (pending) => pending === awaited);
  return chain && nodesAlong(chain);
}
