// Builds a node by walking its dependencies. It serves every node until that is hot, and for good where no code is
// generated. It recurses, so each call between one `build` and the next is on the stack 1,000 times in the longest chain.
import { Failure } from '../errors/failure.js';
import { cycle } from '../errors/plan-problems.js';
import { noScopeOfLevel } from '../errors/run-problems.js';
import type { Node, ProviderNode, ScopeValueNode } from '../planning/node.js';
import type { Callable } from '../reflection/callable.js';
import { isCurrent, makeCurrent } from '../scopes/ambient.js';
import { BUILDING, Cell, Unready, Vacant } from '../scopes/cell.js';
import { scopeValue } from '../scopes/scope-values.js';
import { abandon } from './abandon.js';
import type { BuildScope } from './host.js';
import { construct, isPending } from './construction.js';
import { choiceFor, lazyHandleFor } from './lazy-handle.js';
import { Pending } from './pending.js';
import { build, type BuildFunction, type ProviderResolver, type Resolver, scopeOfLevel } from './resolver.js';
import { plainFactory, receiveInstance, receiveResult } from './shortcuts.js';
import { instantiate } from './steps.js';

export function interpreterFor(node: Node): BuildFunction {
  return (
    node.kind === 'scoped' && node.level !== undefined ? scopedAtLevel : (BY_KIND[node.kind] ?? transient)
  ) as BuildFunction;
}

const scopedAtLevel = atLevel(scoped);

const BY_KIND: Partial<Record<Node['kind'], BuildFunction<never>>> = {
  singleton,
  scoped,
  'scope-value': ({ node }: Resolver<ScopeValueNode>, state) => scopeValue(node, state),
  scope: (_, state) => state.scope,
  lazy: lazyHandleFor,
  choice: choiceFor,
};

function transient(resolver: ProviderResolver, state: BuildScope, forSingleton: Cell | undefined): unknown {
  return makerFor(resolver)(resolver, state, forSingleton, undefined);
}

function scoped(resolver: ProviderResolver, state: BuildScope): unknown {
  const { slot } = resolver.node;
  const cell = state.findCell(slot);
  if (cell !== undefined && !reclaim(resolver, cell)) return cell.value;
  return makerFor(resolver)(resolver, state, undefined, cell ?? state.addCell(slot, BUILDING));
}

function singleton(resolver: ProviderResolver, { container: { root, singletons } }: BuildScope): unknown {
  const { slot } = resolver.node;
  let cell = singletons.get(slot);
  let value: unknown;
  if (cell !== undefined && !(cell.value instanceof Vacant)) {
    value = fromCell(resolver, root, cell);
  } else {
    singletons.set((cell = new Cell(slot, BUILDING, undefined)));
    const make = makerFor(resolver);
    value = isCurrent(root)
      ? make(resolver, root, cell, cell)
      : makeCurrent(root, make, resolver, root, cell, cell);
  }
  if (!(value instanceof Pending)) {
    resolver.isReady = true;
    resolver.value = value;
  }
  return value;
}

/** Makes a build run in the scope of its node's level. */
export function atLevel(buildThere: BuildFunction<ProviderNode>): BuildFunction<ProviderNode> {
  return (resolver, state) => {
    const { node } = resolver;
    const owner = scopeOfLevel(node, state);
    if (owner === undefined) throw new Failure(noScopeOfLevel(node.name, node.level!), node);
    // What outlives a scope must not find that scope as the current one.
    return isCurrent(owner)
      ? buildThere(resolver, owner, undefined)
      : makeCurrent(owner, buildThere, resolver, owner, undefined);
  };
}

/** What a cell holds, or a new attempt if the last one failed. */
export function fromCell(resolver: ProviderResolver, state: BuildScope, cell: Cell): unknown {
  return reclaim(resolver, cell) ? makerFor(resolver)(resolver, state, undefined, cell) : cell.value;
}

function reclaim({ node }: Resolver, cell: Cell): boolean {
  const { value } = cell;
  if (!(value instanceof Unready) || value instanceof Pending) return false;
  if (value === BUILDING) throw new Failure(cycle(), node);
  cell.value = BUILDING;
  return true;
}

/** Makes a new instance, and fills its cell if it has one. */
type Maker = (
  resolver: ProviderResolver,
  state: BuildScope,
  forSingleton: Cell | undefined,
  cell: Cell | undefined,
) => unknown;

function makerFor({ isSimpleClass }: ProviderResolver): Maker {
  return isSimpleClass ? makeSimpleClass : makeAny;
}

/** Most classes have few dependencies and none that waits, and so need no array of arguments. */
const makeSimpleClass: Maker = ({ node, dependencies }, state, forSingleton, cell) => {
  const { arity } = node;
  const Class = node.type!;
  try {
    const a = arity > 0 && build(dependencies[0]!, state, forSingleton);
    const b = arity > 1 && build(dependencies[1]!, state, forSingleton);
    const c = arity > 2 && build(dependencies[2]!, state, forSingleton);
    const d = arity > 3 && build(dependencies[3]!, state, forSingleton);
    let instance: object;
    if (arity < 2) instance = arity === 0 ? new Class() : new Class(a);
    else if (arity === 2) instance = new Class(a, b);
    else instance = arity === 3 ? new Class(a, b, c) : new Class(a, b, c, d);
    receiveInstance(node, state, forSingleton, instance);
    if (cell !== undefined) cell.value = instance;
    return instance;
  } catch (thrown) {
    throw abandon(node, state, cell, thrown);
  }
};

const makeAny: Maker = (resolver, state, forSingleton, cell) => {
  const { dependencies } = resolver;
  const args = new Array<unknown>(dependencies.length);
  try {
    for (let index = 0; index < args.length; index++)
      args[index] = build(dependencies[index]!, state, forSingleton);
    const value = finish(resolver, state, forSingleton, cell, args);
    if (cell !== undefined) cell.value = value;
    return value;
  } catch (thrown) {
    throw abandon(resolver.node, state, cell, thrown);
  }
};

function finish(
  resolver: ProviderResolver,
  state: BuildScope,
  forSingleton: Cell | undefined,
  cell: Cell | undefined,
  args: unknown[],
): unknown {
  const { node, shortcut } = resolver;
  if (
    shortcut === undefined ||
    state.container.observers !== undefined ||
    (resolver.mayWait && args.some(isPending))
  )
    return construct(resolver, state, forSingleton, cell, args);
  if (shortcut !== 'class') {
    plainFactory.asked = undefined;
    return receiveResult(
      resolver,
      state,
      forSingleton,
      cell,
      (node.steps[0]!.call as Callable).fn.apply(undefined, args),
    );
  }
  const instance = instantiate(node, args);
  receiveInstance(node, state, forSingleton, instance);
  return instance;
}
