// Cleans up some singletons, and what was built for them, while their container stays open.
import { Pending } from './pending.js';
import { Hold } from '../scopes/work.js';
import type { Cell } from '../scopes/cell.js';
import { cleanUpAll } from '../scopes/cleanup.js';
import { dependentsFirst } from '../scopes/order.js';
import { listResources, replaceResources } from '../scopes/ownership.js';
import type { ScopeState, WorkError } from '../scopes/scope-state.js';

/** Picks singletons by their cell. */
type Choice = (singleton: Cell) => boolean;

export function hasAnythingFor(root: ScopeState, singleton: Cell): boolean {
  return (
    listResources(root).some(({ forSingleton }) => forSingleton === singleton) ||
    underWay(root, (cell) => cell === singleton).length > 0
  );
}

/** Gives the failures. Calls take turns, so that a later one never pulls a dependency from under an earlier one. */
export function cleanUpSingletons(
  root: ScopeState,
  isRetired: Choice,
  failed?: WorkError,
): Promise<unknown[]> {
  const hold = new Hold(root, 'cleaning up singletons');
  const { singletons } = root.container;
  const cleanUpInTurn = async (earlier: Promise<unknown> | undefined): Promise<unknown[]> => {
    try {
      await whenBuilt(root, isRetired);
      await earlier;
      const resources = dependentsFirst(root);
      replaceResources(
        root,
        resources.filter(({ forSingleton }) => !isRetired(forSingleton!)),
      );
      return await cleanUpAll(
        root,
        resources.filter(({ forSingleton }) => isRetired(forSingleton!)),
        failed,
      );
    } finally {
      hold.release();
    }
  };
  return (singletons.lastCleanup = cleanUpInTurn(singletons.lastCleanup));
}

/** Waits until nothing is under way for these singletons. */
export async function whenBuilt(root: ScopeState, isWanted: Choice): Promise<void> {
  for (let building = underWay(root, isWanted); building.length > 0; building = underWay(root, isWanted)) {
    await Promise.allSettled(building.map((pending) => pending.promise()));
  }
}

/** What is being built for these singletons. */
export function underWay(root: ScopeState, isWanted: Choice): Pending[] {
  const building = root.runningWork().filter((work) => work instanceof Pending);
  return building.filter(
    ({ forSingleton, done }) => !done && forSingleton !== undefined && isWanted(forSingleton),
  );
}
