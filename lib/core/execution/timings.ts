import type { Node } from '../planning/node.js';

/** Counts the nodes that have turned out to wait, each of which outdates the head starts found so far. */
export const timings = { learnt: 0 };

/** Notes that a node's function has returned a promise. */
export function notePromise(node: Node): void {
  if (node.timing !== 'sync') return;
  node.timing = 'promised';
  timings.learnt++;
}
