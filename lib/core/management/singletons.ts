// Takes singletons out of service while their container stays open.
import type { ManagedContainer } from './host.js';
import type { Key } from '../keys/key.js';
import { dereference } from '../keys/substitute.js';
import type { Node } from '../planning/node.js';
import { reachable } from '../planning/search.js';
import type { Slot } from '../planning/slot.js';
import type { Cell } from '../scopes/cell.js';
import { cleanUpSingletons } from '../building/singleton-cleanup.js';
import { standsFor, Survey } from './survey.js';

/** The singletons that are the key's own or would be built on it, whether or not they hold an instance now. */
export function singletonsOn(container: ManagedContainer, given: Key): Slot[] {
  const key = dereference(given);
  const survey = new Survey(container);
  const { plan } = survey;
  const used = [...container.slots].filter(
    (slot) => slot.provider.lifetime === 'singleton' && slot.node !== undefined,
  );
  survey.include(used.map((slot) => plan.linkProvider(slot.provider, slot.key)));

  const dependents = new Map(survey.nodes().map((node) => [node, [] as Node[]]));
  for (const node of dependents.keys())
    for (const needed of survey.needsOf(node)) dependents.get(needed)?.push(node);
  const changed = survey.nodes().filter((node) => standsFor(node, key));
  const affected = new Set([...reachable(changed, (node) => dependents.get(node)!)].map((node) => node.slot));
  return used.filter((slot) => affected.has(slot));
}

/** Empties the slots, so that the next resolve builds anew, and gives what they held. */
export function vacate(container: ManagedContainer, slots: Iterable<Slot>): Cell[] {
  const cells = [...slots].flatMap((slot) => container.singletons.take(slot) ?? []);
  container.replan();
  return cells;
}

/** Cleans up vacated singletons, and what was built for them. Gives the failures. */
export function retire(container: ManagedContainer, cells: readonly Cell[]): Promise<unknown[]> {
  const retired = new Set(cells);
  return cleanUpSingletons(container.root, (cell) => retired.has(cell));
}
