// A forward reference, from another container's decorators, is an ordinary dependency unless it closes a cycle.
// Then it stays a lazy node, which gives a stand-in for the instance.
import { hasForm } from '../keys/derived-key.js';
import type { Key } from '../keys/key.js';
import { type DeferredNode, has, type Node, type ProviderNode, Trait } from './node.js';
import { reachable } from './search.js';

export function isForward(node: Node): node is DeferredNode {
  return node.kind === 'lazy' && hasForm(node.key, 'forward');
}

/**
 * Replaces the holder's forward references that close no cycle by their targets. A stand-in cannot wait, so this
 * gives what the cycles need from outside and may have to wait for, which must be built before the holder.
 */
export function settleForwardReferences(
  holder: ProviderNode,
  link: (key: Key) => Node,
  dependenciesOf: (node: Node) => readonly Node[],
): Node[] {
  const next = (node: Node): readonly Node[] =>
    node.kind === 'choice' || isForward(node) ? [link(node.target)] : dependenciesOf(node);
  const awaited = new Set<Node>();
  holder.dependencies = holder.dependencies!.map((dependency) => {
    if (!isForward(dependency)) return dependency;
    const target = link(dependency.target);
    const below = reachable([target], next);
    if (!below.has(holder)) return target;

    const consumers = new Map<Node, Node[]>([...below].map((node) => [node, []]));
    for (const node of below) for (const needed of next(node)) consumers.get(needed)?.push(node);
    const inCycle = reachable<Node>([holder], (node) => consumers.get(node)!);
    for (const node of below) {
      const isCached = node.kind === 'scoped' || node.kind === 'singleton';
      if (isCached && !inCycle.has(node) && has(node, Trait.mayWait)) awaited.add(node);
    }
    return dependency;
  });
  return [...awaited];
}
