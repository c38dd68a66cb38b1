import { isFleeting } from '../keys/derived-key.js';
import type { Key } from '../keys/key.js';
import type { Node } from '../planning/node.js';
import { dependenciesOf } from '../planning/recipe.js';
import { reachable } from '../planning/search.js';
import type { Slot } from '../planning/slot.js';
import { listPossessions, type Possession } from './ownership.js';
import type { ScopeState } from './scope-state.js';

export function noteLazyUse(state: ScopeState, holder: Slot, key: Key): void {
  const links = (state.more().lazyLinks ??= new Map());
  if (!isFleeting(key)) links.set(holder, (links.get(holder) ?? new Set()).add(key));
}

/**
 * A scope's possessions, dependents first. That is the newest first, except that what a lazy handle gave may
 * be newer than its holder. It moves behind the holder, unless it needs the holder in turn.
 */
export function dependentsFirst(state: ScopeState): Possession[] {
  let possessions = listPossessions(state);
  if (state.extras?.lazyLinks === undefined) return possessions;
  const lazilyNeeded = new Map<unknown, Node[]>();
  const { plan, askedByUnknown } = state.container;
  const next = (node: Node): Node[] => [
    ...dependenciesOf(plan, node.slot?.node ?? node),
    ...[...(node.slot?.asked ?? [])].map((key) => plan.link(key)),
    ...(lazilyNeeded.get(node.identity) ?? []),
  ];
  const neededBy = (node: Node): unknown[] => [...reachable([node], next)].map(({ identity }) => identity);

  const links = [...state.extras.lazyLinks].flatMap(([holder, keys]) =>
    [...keys].map((key) => [holder, plan.link(key)] as const),
  );
  for (const [holder, target] of links) {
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
