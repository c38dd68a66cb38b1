// Takes singletons out of service while their container stays open.
import type { Container } from '../container.js';
import { Pending } from '../execution/pending.js';
import type { Key } from '../keys/key.js';
import { settle } from '../keys/substitute.js';
import type { Node } from '../planning/node.js';
import { neighboursOf, reachable } from '../planning/search.js';
import type { Slot } from '../planning/slot.js';
import { Hold } from '../scopes/admission.js';
import type { Cell } from '../scopes/cell.js';
import { cleanUpAll, type WorkError } from '../scopes/cleanup.js';
import { dependentsFirst } from '../scopes/order.js';
import { replacePossessions } from '../scopes/ownership.js';
import { standsFor, Survey } from './survey.js';

/** The singletons, built or under way, that are the key's own or were built on it. */
export function singletonsOn(container: Container, given: Key): Slot[] {
  const key = settle(given);
  const survey = new Survey(container);
  const { plan } = survey;
  const inUse = [...container.slots].filter((slot) => slot.cell !== undefined);
  const askedBy = (node: Node): Node[] => [...(node.slot?.asked ?? [])].map((asked) => plan.link(asked));
  const holders = inUse.map((slot) => plan.linkProvider(slot.provider, slot.key));
  survey.include([
    ...holders,
    ...[...container.slots].flatMap(({ asked }) => [...(asked ?? [])].map((each) => plan.link(each))),
  ]);

  const dependents = new Map(survey.nodes().map((node) => [node, [] as Node[]]));
  for (const node of dependents.keys()) {
    for (const needed of [...neighboursOf(plan, node), ...askedBy(node)]) dependents.get(needed)?.push(node);
  }
  const changed = survey.nodes().filter((node) => standsFor(node, key));
  const affected = new Set([...reachable(changed, (node) => dependents.get(node)!)].map((node) => node.slot));
  return inUse.filter((slot) => affected.has(slot));
}

/** Empties the slots, so that the next resolve builds anew, and gives what they held. */
export function vacate(container: Container, slots: readonly Slot[]): Map<Slot, Cell> {
  const cells = new Map(slots.map((slot) => [slot, slot.cell!]));
  for (const slot of slots) slot.cell = undefined;
  container.replan();
  return cells;
}

/** Empties the slots at once, then cleans up what they held and what was built for it. Gives the failures. */
export function retire(
  container: Container,
  slots: readonly Slot[],
  failed?: WorkError,
  everything = false,
): Promise<unknown[]> {
  const cells = new Set(vacate(container, slots).values());
  return cleanUpSingletons(container, (cell) => everything || cells.has(cell), failed);
}

async function cleanUpSingletons(
  container: Container,
  isRetired: (cell: Cell) => boolean,
  failed?: WorkError,
): Promise<unknown[]> {
  const { root } = container;
  const hold = new Hold(root, 'cleaning up singletons');
  try {
    await whenBuilt(container, isRetired);
    const possessions = dependentsFirst(root);
    replacePossessions(
      root,
      possessions.filter(({ builtFor }) => !isRetired(builtFor!)),
    );
    return await cleanUpAll(
      root,
      possessions.filter(({ builtFor }) => isRetired(builtFor!)),
      failed,
    );
  } finally {
    hold.release();
  }
}

/** Waits until the root has nothing under way for these singletons. */
export async function whenBuilt(
  { root }: Container,
  isWanted: (cell: Cell) => boolean = () => true,
): Promise<void> {
  for (;;) {
    const building = root
      .runningWork()
      .filter(
        (work) => work instanceof Pending && work.builtFor !== undefined && isWanted(work.builtFor),
      ) as Pending[];
    if (building.length === 0) return;
    await Promise.allSettled(building.map((pending) => pending.outcome()));
  }
}
