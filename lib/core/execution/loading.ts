import { Failure, failureBehind } from '../errors/failure.js';
import { scopeClosed } from '../errors/run-problems.js';
import { type Node, Trait } from '../planning/node.js';
import { findPath, reachable } from '../planning/search.js';
import { Phase, type ScopeState } from '../scopes/scope-state.js';
import { Pending, type Waiter } from './pending.js';

const stillUnloaded = (node: Node): Node[] =>
  node.dependencies!.filter((dependency) => (dependency.traits & Trait.unloaded) !== 0);

/** From a node to a class that it needs and that has not been loaded. */
export function pathToUnloaded(root: Node, goal?: Node): Node[] {
  return findPath(root, stillUnloaded, (node) => (goal ? node === goal : node.kind === 'unloaded'))!;
}

/** Loads the classes that a graph lacks, and then asks again, so that all of it is checked before any is built. */
export class Loading extends Pending implements Waiter {
  constructor(root: Node, state: ScopeState, askAgain: () => unknown) {
    super(root, state);
    state.addWork(this);
    const unloaded = [...reachable([root], stillUnloaded)].filter((node) => node.kind === 'unloaded');
    Promise.all(unloaded.map((node) => load(root, node)))
      .then(() => {
        if (state.phase === Phase.closed)
          throw new Failure(scopeClosed(`resolve ${root.name}`, state.parent === undefined), root);
        state.container.replan();
        const value = askAgain();
        if (value instanceof Pending) this.waitFor(value);
        else this.settle(value);
      })
      .catch((thrown: unknown) => this.settle(undefined, failureBehind(thrown) ?? Failure.at(root, thrown)));
  }

  wake(other: Pending): void {
    this.settle(other.value, other.failure);
  }
}

/** Rejects with a `Failure`. */
export async function load(root: Node, node: Node): Promise<void> {
  try {
    await (node.detail as () => Promise<unknown>)();
  } catch (thrown) {
    throw pathToUnloaded(root, node).reduceRight<unknown>((inner, stop) => Failure.at(stop, inner), thrown);
  }
}
