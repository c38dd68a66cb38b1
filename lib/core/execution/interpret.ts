// The executor that needs no generated code. It also serves every node until that node is hot. It recurses, so each
// call between `resolveNode` and the next one is on the stack 1,000 times in the longest chain.
import { Failure } from '../errors/failure.js';
import { cycle } from '../errors/plan-problems.js';
import { noScopeOfLevel } from '../errors/run-problems.js';
import { type Node, Rank, type Resolver, Trait } from '../planning/node.js';
import type { Callable } from '../reflection/callable.js';
import { activity } from '../scopes/activity.js';
import { isCurrent, makeCurrent } from '../scopes/ambient.js';
import { BUILDING, Cell, Unready, Vacant } from '../scopes/cell.js';
import { adopt } from '../scopes/ownership.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { scopeValue } from '../scopes/scope-values.js';
import { abandon } from './abandon.js';
import { receive } from './arrival.js';
import { construct } from './construction.js';
import { generate } from './generate.js';
import { instantiate } from './instantiate.js';
import { choiceFor, LazyHandle } from './lazy-handle.js';
import { Pending } from './pending.js';
import { tuning } from './tuning.js';

/** Resolves a checked node by the fastest way that it has. Gives the instance or a `Pending`, or throws a `Failure`. */
export function resolveNode(node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  if (node.settled) return node.value;
  return (node.resolver ?? warmUp(node, state))(node, state, builtFor);
}

/** Counts a run of a cold node, and gives the resolver for it. */
function warmUp(node: Node, state: ScopeState): Resolver {
  // A diamond must not make its tip hot before the rest, or it would be taken for shared.
  const isCached = node.kind === 'scoped' && state.findCell(node.slot!) !== undefined;
  if (isCached || ++node.runs < tuning.hotAfter) return interpreterFor(node);
  return (node.resolver = generate(node, state) ?? interpreterFor(node));
}

function interpreterFor(node: Node): Resolver {
  switch (node.kind) {
    case 'singleton':
      return singleton;
    case 'scoped':
      return node.level === undefined ? scoped : scopedAtLevel;
    case 'scope-value':
      return scopeValue;
    case 'scope':
      return (_, state) => state.scope;
    case 'lazy':
      return (lazy, state, builtFor) => new LazyHandle(lazy, state, builtFor);
    case 'choice':
      return choiceFor;
    default:
      return transient;
  }
}

function transient(node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  return builderFor(node)(node, state, builtFor, undefined);
}

function scoped(node: Node, state: ScopeState): unknown {
  const cell = state.findCell(node.slot!);
  if (cell !== undefined && !reclaim(node, cell)) return cell.value;
  return builderFor(node)(node, state, undefined, cell ?? state.addCell(node.slot!, BUILDING));
}

const scopedAtLevel = atLevel(scoped);

/** The nearest scope of a node's level, if there is one. */
function ownerOf(node: Node, start: ScopeState): ScopeState | undefined {
  let state: ScopeState | undefined = start;
  while (state !== undefined && state.level !== node.rank - Rank.firstLevel) state = state.parent;
  return state;
}

/** Makes a resolver run in the scope of its node's level. */
export function atLevel(resolve: Resolver): Resolver {
  return (node, state) => {
    const owner = ownerOf(node, state);
    if (owner === undefined) throw new Failure(noScopeOfLevel(node.name, node.level!), node);
    // What outlives a scope must not find that scope as the current one.
    return isCurrent(owner)
      ? resolve(node, owner, undefined)
      : makeCurrent(owner, resolve, node, owner, undefined);
  };
}

/** Where a node's instance would be cached, if it has been asked for. */
export function cellOf(node: Node, state: ScopeState): Cell | undefined {
  if (node.kind !== 'scoped') return node.slot?.cell;
  return (node.level === undefined ? state : ownerOf(node, state))?.findCell(node.slot!);
}

function singleton(node: Node, { container: { root } }: ScopeState): unknown {
  const slot = node.slot!;
  let { cell } = slot;
  let value: unknown;
  if (cell !== undefined && !(cell.value instanceof Vacant)) {
    value = fromCell(node, root, cell);
  } else {
    // Each attempt has its own cell, by which what was built for it is known.
    cell = slot.cell = new Cell(slot, BUILDING, undefined);
    const build = builderFor(node);
    value = isCurrent(root)
      ? build(node, root, cell, cell)
      : makeCurrent(root, build, node, root, cell, cell);
  }
  if (!(value instanceof Pending)) {
    node.settled = true;
    node.value = value;
  }
  return value;
}

export function fromCell(node: Node, state: ScopeState, cell: Cell): unknown {
  return reclaim(node, cell) ? builderFor(node)(node, state, undefined, cell) : cell.value;
}

/** Takes a cell for a new attempt, if the last one failed. */
function reclaim(node: Node, cell: Cell): boolean {
  const { value } = cell;
  if (!(value instanceof Unready) || value instanceof Pending) return false;
  if (value === BUILDING) throw new Failure(cycle(), node);
  cell.value = BUILDING;
  return true;
}

/** Builds a node, and fills its cell if it has one. */
type Builder = (node: Node, state: ScopeState, builtFor: Cell | undefined, cell: Cell | undefined) => unknown;

function builderFor({ shortcut, traits, arity }: Node): Builder {
  return shortcut === 'class' && (traits & Trait.mayWait) === 0 && arity <= 4 ? buildPlain : buildFromList;
}

/** Most classes have few dependencies and none that waits, and so need no array of arguments. */
const buildPlain: Builder = (node, state, builtFor, cell) => {
  const { arity } = node;
  const Class = node.type!;
  const needs = node.dependencies!;
  try {
    const a = arity > 0 && resolveNode(needs[0]!, state, builtFor);
    const b = arity > 1 && resolveNode(needs[1]!, state, builtFor);
    const c = arity > 2 && resolveNode(needs[2]!, state, builtFor);
    const d = arity > 3 && resolveNode(needs[3]!, state, builtFor);
    let instance: object;
    if (arity < 2) instance = arity === 0 ? new Class() : new Class(a);
    else if (arity === 2) instance = new Class(a, b);
    else instance = arity === 3 ? new Class(a, b, c) : new Class(a, b, c, d);
    adopt(state, node, instance, builtFor);
    if (cell !== undefined) cell.value = instance;
    return instance;
  } catch (thrown) {
    throw abandon(node, state, cell, thrown);
  }
};

const buildFromList: Builder = (node, state, builtFor, cell) => {
  const dependencies = node.dependencies!;
  const args = new Array<unknown>(dependencies.length);
  try {
    for (let index = 0; index < args.length; index++)
      args[index] = resolveNode(dependencies[index]!, state, builtFor);
    const value = make(node, state, builtFor, cell, args);
    if (cell !== undefined) cell.value = value;
    return value;
  } catch (thrown) {
    throw abandon(node, state, cell, thrown);
  }
};

function make(
  node: Node,
  state: ScopeState,
  builtFor: Cell | undefined,
  cell: Cell | undefined,
  args: unknown[],
): unknown {
  if (node.shortcut === undefined || ((node.traits & Trait.mayWait) !== 0 && args.some(isPending)))
    return construct(node, state, builtFor, cell, args);
  if (node.shortcut === 'factory') {
    activity.awaited = undefined;
    return receive(node, state, builtFor, cell, (node.steps[0]!.call as Callable).fn.apply(undefined, args));
  }
  const instance = instantiate(node, args);
  adopt(state, node, instance, builtFor);
  return instance;
}

function isPending(value: unknown): boolean {
  return value instanceof Pending;
}
