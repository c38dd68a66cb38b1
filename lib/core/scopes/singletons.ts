import type { Slot } from '../planning/slot.js';
import type { Cell } from './cell.js';

/** The cells of a container's singletons. Each attempt to build one has a cell of its own. */
export class Singletons {
  /** The latest cleanup of singletons that were taken out of service, which the next one waits for. */
  lastCleanup: Promise<unknown[]> | undefined = undefined;
  readonly #bySlot: (Cell | undefined)[] = [];

  get(slot: Slot): Cell | undefined {
    return this.#bySlot[slot.id];
  }

  set(cell: Cell): void {
    // An array with gaps would turn into a dictionary.
    while (this.#bySlot.length < cell.slot.id) this.#bySlot.push(undefined);
    this.#bySlot[cell.slot.id] = cell;
  }

  /** Empties a slot, and gives what it held. */
  take(slot: Slot): Cell | undefined {
    const cell = this.get(slot);
    if (cell !== undefined) this.#bySlot[slot.id] = undefined;
    return cell;
  }
}
