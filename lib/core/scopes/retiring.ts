// Cleans up some singletons, and what was built for them, while their container stays open.
import { Pending } from '../execution/pending.js';
import { Hold } from './admission.js';
import type { Cell } from './cell.js';
import { cleanUpAll, type WorkError } from './cleanup.js';
import { dependentsFirst } from './order.js';
import { listPossessions, replacePossessions } from './ownership.js';
import type { ScopeState } from './scope-state.js';

/** Picks singletons by their cell. */
type Choice = (singleton: Cell) => boolean;

export function hasAnythingFor(root: ScopeState, singleton: Cell): boolean {
  return (
    listPossessions(root).some(({ builtFor }) => builtFor === singleton) ||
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
  const extras = root.more();
  const cleanUpInTurn = async (earlier: Promise<unknown> | undefined): Promise<unknown[]> => {
    try {
      await whenBuilt(root, isRetired);
      await earlier;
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
  };
  return (extras.retiring = cleanUpInTurn(extras.retiring));
}

/** Waits until nothing is under way for these singletons. */
export async function whenBuilt(root: ScopeState, isWanted: Choice): Promise<void> {
  for (let building = underWay(root, isWanted); building.length > 0; building = underWay(root, isWanted)) {
    await Promise.allSettled(building.map((pending) => pending.outcome()));
  }
}

function underWay(root: ScopeState, isWanted: Choice): Pending[] {
  const building = root.runningWork().filter((work) => work instanceof Pending);
  return building.filter(({ builtFor, done }) => !done && builtFor !== undefined && isWanted(builtFor));
}
