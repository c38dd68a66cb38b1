// Imports the classes that a graph lacks, and then asks again, so that all of it is checked before any is built.
import { Failure } from '../errors/failure.js';
import { has, type Node, Trait, type UnloadedNode } from '../planning/node.js';
import { findPath, reachable } from '../planning/search.js';
import type { BuildScope } from './host.js';
import { Pending, type Task } from './pending.js';
import type { Resolver } from './resolver.js';

export function afterLoading(resolver: Resolver, state: BuildScope, askAgain: () => unknown): Pending {
  const { node } = resolver;
  const task: Task = {
    resume(pending) {
      pending.refuseIfLate();
      state.container.replan();
      return askAgain();
    },
    explain: (_, thrown) => Failure.startingAt(node, thrown),
  };
  const unloaded = [...reachable([node], stillUnloaded)].filter((each) => each.kind === 'unloaded');
  const loading = Promise.all(unloaded.map((each) => load(node, each)));
  return new Pending(resolver, state, undefined, undefined, task).waitFor(loading).begin();
}

/** From a node to a class that it needs and that has not been loaded. */
export function pathToUnloaded(root: Node, goal?: Node): Node[] {
  return findPath(root, stillUnloaded, (node) => (goal ? node === goal : node.kind === 'unloaded'))!;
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
