// The executor that needs no generated code. It also serves every node until that node is hot.
import { Failure } from '../errors/failure.js';
import { cycle } from '../errors/plan-problems.js';
import { noScopeOfLevel } from '../errors/run-problems.js';
import { type Node, Rank, Trait } from '../planning/node.js';
import { BUILDING, Cell, Unready, Vacant } from '../scopes/cell.js';
import { adopt } from '../scopes/ownership.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { scopeValue } from '../scopes/scope-values.js';
import { construct } from './construction.js';
import { generate } from './generate.js';
import { instantiate } from './instantiate.js';
import { choiceFor, LazyHandle } from './lazy-handle.js';
import { Pending } from './pending.js';
import { tuning } from './tuning.js';

/** Resolves a checked node by the fastest way that it has. Gives the instance or a `Pending`, or throws a `Failure`. */
export function resolveNode(node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  if (node.settled) return node.value;
  if (node.generated === undefined) {
    if (node.runs >= tuning.hotAfter || ++node.runs < tuning.hotAfter)
      return interpret(node, state, builtFor);
    node.generated = generate(node, state);
  }
  return (node.generated ?? interpret)(node, state, builtFor);
}

export function interpret(node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  switch (node.kind) {
    case 'scoped':
      return node.rank >= Rank.firstLevel && node.level !== undefined
        ? atLevel(node, state, scoped)
        : scoped(node, state);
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
      return build(node, state, builtFor, undefined);
  }
}

export function scoped(node: Node, state: ScopeState): unknown {
  const cell = state.findCell(node.slot!);
  return cell === undefined
    ? build(node, state, undefined, state.addCell(node.slot!, BUILDING))
    : fromCell(node, state, undefined, cell);
}

/** The nearest scope of a node's level, if there is one. */
export function ownerOf(node: Node, start: ScopeState): ScopeState | undefined {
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
  const { ambient } = state.container;
  // What outlives a scope must not find that scope as the current one.
  return ambient === undefined || owner === state
    ? resolve(node, owner)
    : ambient.run(owner, resolve, node, owner);
}

function singleton(node: Node, root: ScopeState): unknown {
  const slot = node.slot!;
  const isNew = slot.cell === undefined;
  const cell = (slot.cell ??= new Cell(slot, BUILDING, undefined));
  const resolve = isNew ? build : fromCell;
  const { ambient } = root.container;
  const value =
    ambient?.getStore() === undefined
      ? resolve(node, root, cell, cell)
      : ambient!.run(undefined, resolve, node, root, cell, cell);
  if (!(value instanceof Pending)) {
    node.settled = true;
    node.value = value;
  }
  return value;
}

export function fromCell(node: Node, state: ScopeState, builtFor: Cell | undefined, cell: Cell): unknown {
  const { value } = cell;
  if (!(value instanceof Unready) || value instanceof Pending) return value;
  if (value === BUILDING) throw new Failure(cycle(), node);
  cell.value = BUILDING;
  return build(node, state, builtFor, cell);
}

function build(node: Node, state: ScopeState, builtFor: Cell | undefined, cell: Cell | undefined): unknown {
  try {
    const dependencies = node.dependencies!;
    const args = new Array<unknown>(dependencies.length);
    let isPlain = isPlainClass(node, state);
    for (let index = 0; index < args.length; index++) {
      const dependency = dependencies[index]!;
      if (dependency.settled) {
        args[index] = dependency.value;
      } else {
        const argument = (args[index] = resolveNode(dependency, state, builtFor));
        if ((dependency.traits & Trait.mayWait) !== 0 && argument instanceof Pending) isPlain = false;
      }
    }

    const value = isPlain ? instantiate(node, args) : construct(node, state, builtFor, cell, args);
    if (isPlain) adopt(state, node.slot!, value, builtFor);
    if (cell !== undefined) cell.value = value;
    return value;
  } catch (thrown) {
    throw abandon(node, cell, thrown);
  }
}

/** Whether `new` and `adopt` are all that building a node takes. */
export function isPlainClass(node: Node, state: ScopeState): boolean {
  return (
    node.type !== undefined &&
    node.steps.length === 0 &&
    node.methods.length === 0 &&
    node.slot!.provider.commit === undefined &&
    state.container.observers === undefined &&
    !(node.kind === 'singleton' && (node.traits & Trait.callsRoot) !== 0)
  );
}

/** Frees the node's cell for the next attempt, and adds the node to the failure's path. */
export function abandon(node: Node, cell: Cell | undefined, thrown: unknown): Failure {
  const failure = Failure.at(node, thrown);
  if (cell !== undefined) cell.value = new Vacant(failure);
  return failure;
}
