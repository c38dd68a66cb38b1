// Imports the classes that a graph lacks, and then asks again, so that all of it is checked before any is built.
import { Failure } from '../errors/failure.js';
import { has, type Node, Trait, type UnloadedNode } from '../planning/node.js';
import { findPath, reachable } from '../planning/search.js';
import { Continuation } from './continuation.js';
import type { BuildScope } from './host.js';
import type { Pending } from './pending.js';
import type { Resolver } from './resolver.js';

export function afterLoading(resolver: Resolver, state: BuildScope, askAgain: () => unknown): Pending {
  const loading = new AfterLoading(resolver, state, askAgain).after([]);
  const unloaded = [...reachable([resolver.node], stillUnloaded)].filter((node) => node.kind === 'unloaded');
  Promise.all(unloaded.map((node) => load(resolver.node, node))).then(
    () => loading.begin(),
    (thrown: unknown) => loading.fail(thrown),
  );
  return loading;
}

/** From a node to a class that it needs and that has not been loaded. */
export function pathToUnloaded(root: Node, goal?: Node): Node[] {
  return findPath(root, stillUnloaded, (node) => (goal ? node === goal : node.kind === 'unloaded'))!;
}

class AfterLoading extends Continuation {
  readonly #askAgain: () => unknown;

  constructor(resolver: Resolver, state: BuildScope, askAgain: () => unknown) {
    super(resolver, state, undefined);
    this.#askAgain = askAgain;
  }

  protected proceed(): unknown {
    this.state.container.replan();
    return this.#askAgain();
  }
}

function stillUnloaded(node: Node): Node[] {
  return node.dependencies!.filter((dependency) => has(dependency, Trait.unloaded));
}

async function load(root: Node, node: UnloadedNode): Promise<void> {
  try {
    await node.load();
  } catch (thrown) {
    throw Failure.through(pathToUnloaded(root, node), thrown);
  }
}
