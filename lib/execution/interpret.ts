// The executor that needs no generated code. It also serves every node until that node is hot.
import { Failure } from '../errors/failure.js';
import { cycle } from '../errors/plan-problems.js';
import { noScopeOfLevel } from '../errors/run-problems.js';
import { type Node, Rank, type Resolver, Trait } from '../planning/node.js';
import type { Callable } from '../reflection/callable.js';
import { activity } from '../scopes/activity.js';
import { isCurrent, makeCurrent } from '../scopes/ambient.js';
import { BUILDING, type Cell, Unready, Vacant } from '../scopes/cell.js';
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
  return (node.resolver ?? warmUp)(node, state, builtFor);
}

function warmUp(node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  // A diamond must not make its tip hot before the rest, or it would be taken for shared.
  const isCached = node.kind === 'scoped' && state.findCell(node.slot!) !== undefined;
  if (isCached || ++node.runs < tuning.hotAfter) return interpret(node, state, builtFor);
  node.resolver = generate(node, state) ?? interpreterFor(node);
  return node.resolver(node, state, builtFor);
}

/** Spares a hot node the dispatch on its kind. */
function interpreterFor({ kind, level }: Node): Resolver {
  if (kind === 'scoped' && level === undefined) return scoped;
  return kind === 'transient' ? transient : kind === 'scope-value' ? scopeValue : interpret;
}

function interpret(node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  switch (node.kind) {
    case 'scoped':
      return node.level !== undefined ? atLevel(node, state, scoped) : scoped(node, state);
    case 'singleton':
      return singleton(node, state.container.root);
    case 'scope-value':
      return scopeValue(node, state);
    case 'scope':
      return state.scope;
    case 'lazy':
      return new LazyHandle(node, state, builtFor);
    case 'choice':
      return choiceFor(node, state, builtFor);
    default:
      return transient(node, state, builtFor);
  }
}

function transient(node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  return build(node, state, builtFor, undefined);
}

function scoped(node: Node, state: ScopeState): unknown {
  const cell = state.findCell(node.slot!);
  return cell === undefined
    ? build(node, state, undefined, state.addCell(node.slot!, BUILDING))
    : fromCell(node, state, cell);
}

/** The nearest scope of a node's level, if there is one. */
function ownerOf(node: Node, start: ScopeState): ScopeState | undefined {
  let state: ScopeState | undefined = start;
  while (state !== undefined && state.level !== node.rank - Rank.firstLevel) state = state.parent;
  return state;
}

export function atLevel(
  node: Node,
  state: ScopeState,
  resolve: (node: Node, owner: ScopeState) => unknown,
): unknown {
  const owner = ownerOf(node, state);
  if (owner === undefined) throw new Failure(noScopeOfLevel(node.name, node.level!), node);
  // What outlives a scope must not find that scope as the current one.
  return makeCurrent(owner, resolve, node, owner);
}

/** Where a node's instance would be cached, if it has been asked for. */
export function cellOf(node: Node, state: ScopeState): Cell | undefined {
  if (node.kind !== 'scoped') return node.slot?.cell;
  return (node.level === undefined ? state : ownerOf(node, state))?.findCell(node.slot!);
}

function singleton(node: Node, root: ScopeState): unknown {
  const slot = node.slot!;
  let { cell } = slot;
  let value: unknown;
  if (cell !== undefined && !(cell.value instanceof Vacant)) {
    value = fromCell(node, root, cell);
  } else {
    // Each attempt has its own cell, by which what was built for it is known. The literal is not shared with
    // scopes, because V8 would see these survive and then put every request's cells in its old space.
    cell = slot.cell = { slot, value: BUILDING, next: undefined };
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
  const { value } = cell;
  if (!(value instanceof Unready) || value instanceof Pending) return value;
  if (value === BUILDING) throw new Failure(cycle(), node);
  cell.value = BUILDING;
  return build(node, state, undefined, cell);
}

function build(node: Node, state: ScopeState, builtFor: Cell | undefined, cell: Cell | undefined): unknown {
  try {
    const isPlain = node.shortcut === 'class' && (node.traits & Trait.mayWait) === 0 && node.arity <= 4;
    const value = isPlain ? buildPlain(node, state, builtFor) : buildFromList(node, state, builtFor, cell);
    if (cell !== undefined) cell.value = value;
    return value;
  } catch (thrown) {
    throw abandon(node, state, cell, thrown);
  }
}

/** Most classes have few dependencies and none that waits, and so need no array of arguments. */
function buildPlain(node: Node, state: ScopeState, builtFor: Cell | undefined): object {
  const { arity } = node;
  const Class = node.type!;
  const needs = node.dependencies!;
  const a = arity > 0 && resolveNode(needs[0]!, state, builtFor);
  const b = arity > 1 && resolveNode(needs[1]!, state, builtFor);
  const c = arity > 2 && resolveNode(needs[2]!, state, builtFor);
  const d = arity > 3 && resolveNode(needs[3]!, state, builtFor);
  let instance: object;
  if (arity < 2) instance = arity === 0 ? new Class() : new Class(a);
  else if (arity === 2) instance = new Class(a, b);
  else instance = arity === 3 ? new Class(a, b, c) : new Class(a, b, c, d);
  adopt(state, node, instance, builtFor);
  return instance;
}

function buildFromList(
  node: Node,
  state: ScopeState,
  builtFor: Cell | undefined,
  cell: Cell | undefined,
): unknown {
  const dependencies = node.dependencies!;
  const args = new Array<unknown>(dependencies.length);
  let { shortcut } = node;
  for (let index = 0; index < args.length; index++) {
    const dependency = dependencies[index]!;
    const argument = (args[index] = resolveNode(dependency, state, builtFor));
    if ((dependency.traits & Trait.mayWait) !== 0 && argument instanceof Pending) shortcut = undefined;
  }

  if (shortcut === undefined) return construct(node, state, builtFor, cell, args);
  if (shortcut === 'factory') {
    activity.awaited = undefined;
    return receive(node, state, builtFor, cell, (node.steps[0]!.call as Callable).fn.apply(undefined, args));
  }
  const instance = instantiate(node, args);
  adopt(state, node, instance, builtFor);
  return instance;
}
