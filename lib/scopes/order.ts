import type { Node } from '../planning/node.js';
import { dependenciesOf } from '../planning/recipe.js';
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
  const { plan, askedByUnknown } = state.container;
  const next = (node: Node): Node[] => [
    ...dependenciesOf(plan, node.slot?.node ?? node),
    ...[...(node.slot?.asked ?? [])].map((key) => plan.link(key)),
    ...(lazilyNeeded.get(node.identity) ?? []),
  ];
  const neededBy = (node: Node): unknown[] => [...reachable([node], next)].map(({ identity }) => identity);

  for (const [handle, target] of state.extras?.lazyLinks ?? []) {
    const holder = handle.consumer!.identity;
    const certain = neededBy(target);
    if (certain.includes(holder)) continue;
    // Moving more than it needs does no harm, as long as each moves with all that it needs in turn.
    const possible = [...askedByUnknown]
      .map((key) => neededBy(plan.link(key)))
      .filter((each) => !each.includes(holder));
    const needed = new Set([certain, ...possible].flat());
    lazilyNeeded.set(holder, [...(lazilyNeeded.get(holder) ?? []), target]);
    possessions = [
      ...possessions.filter((possession) => !needed.has(possession.slot)),
      ...possessions.filter((possession) => needed.has(possession.slot)),
    ];
  }
  return possessions;
}
