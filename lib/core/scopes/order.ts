import { isFleeting } from '../keys/derived-key.js';
import type { Key } from '../keys/key.js';
import type { Node } from '../planning/node.js';
import { dependenciesOf } from '../planning/recipe.js';
import { reachable } from '../planning/search.js';
import type { Slot } from '../planning/slot.js';
import { listResources } from './ownership.js';
import type { Resource } from './resource.js';
import type { ScopeState } from './scope-state.js';

export function noteLazyUse(state: ScopeState, holder: Slot, key: Key): void {
  const links = (state.ensureIndexes().lazyUses ??= new Map());
  if (!isFleeting(key)) links.set(holder, (links.get(holder) ?? new Set()).add(key));
}

/**
 * A scope's resources, dependents first. That is the newest first, except that what a lazy handle gave may
 * be newer than its holder. It moves behind the holder, unless it needs the holder in turn.
 */
export function dependentsFirst(state: ScopeState): Resource[] {
  let resources = listResources(state);
  if (state.indexes?.lazyUses === undefined) return resources;
  const lazilyNeeded = new Map<unknown, Node[]>();
  const { plan, callBacks } = state.container;
  const next = (node: Node): Node[] => [
    ...callBacks.extend(plan, node, dependenciesOf(plan, node.slot?.node ?? node)),
    ...(lazilyNeeded.get(node.identity) ?? []),
  ];
  const neededBy = (node: Node): unknown[] => [...reachable([node], next)].map(({ identity }) => identity);

  const links = [...state.indexes.lazyUses].flatMap(([holder, keys]) =>
    [...keys].map((key) => [holder, plan.link(key)] as const),
  );
  for (const [holder, target] of links) {
    const certain = neededBy(target);
    if (certain.includes(holder)) continue;
    // Moving more than it needs does no harm, as long as each moves with all that it needs in turn.
    const possible = [...callBacks.askedByAnyone]
      .map((key) => neededBy(plan.link(key)))
      .filter((each) => !each.includes(holder));
    const needed = new Set([certain, ...possible].flat());
    lazilyNeeded.set(holder, [...(lazilyNeeded.get(holder) ?? []), target]);
    resources = [
      ...resources.filter((resource) => !needed.has(resource.slot)),
      ...resources.filter((resource) => needed.has(resource.slot)),
    ];
  }
  return resources;
}
