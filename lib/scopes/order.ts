import type { Node } from '../planning/node.js';
import { reachable } from '../planning/search.js';
import { listPossessions, type Possession } from './ownership.js';
import type { ScopeState } from './scope-state.js';

/**
 * A scope's possessions, dependents first. That is the newest first, except that what a lazy handle gave may
 * be newer than its holder. It moves behind the holder, unless it needs the holder in turn.
 */
export function dependentsFirst(state: ScopeState): Possession[] {
  let possessions = listPossessions(state);
  const lazilyNeeded = new Map<unknown, Node[]>();
  const next = (node: Node): Node[] => [
    ...((node.slot?.node ?? node).dependencies ?? []),
    ...(lazilyNeeded.get(node.identity) ?? []),
  ];

  for (const [handle, target] of state.extras?.lazyLinks ?? []) {
    const holder = handle.consumer!.identity;
    const needed = new Set([...reachable([target], next)].map((node) => node.identity));
    if (needed.has(holder)) continue;
    lazilyNeeded.set(holder, [...(lazilyNeeded.get(holder) ?? []), target]);
    possessions = [
      ...possessions.filter((possession) => !needed.has(possession.slot)),
      ...possessions.filter((possession) => needed.has(possession.slot)),
    ];
  }
  return possessions;
}
