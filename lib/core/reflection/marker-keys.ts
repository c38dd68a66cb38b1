import { isFleeting } from '../keys/derived-key.js';
import type { Key } from '../keys/key.js';
import type { Signature } from './signature.js';

/** How often a marker that reads a variable has to name the same key before it is expected to again. */
const STABLE_AFTER = 16;

/** The keys that one function's markers have named, by the position of their parameter. */
export class MarkerKeys {
  readonly byPosition: (Key | undefined)[] = [];
  /** The next call can be expected to name the same keys. */
  areStable = false;
  /** A wrapper calls the function later, when no marker can be answered, so their values go in as arguments. */
  arePassed = false;
  #sightingsNeeded: number;

  constructor({ independent, keys, positions }: Signature) {
    const needed = { constant: 1, variable: STABLE_AFTER * positions.length, computed: Infinity };
    this.#sightingsNeeded = independent ? needed[keys] : Infinity;
  }

  /** False if the position has named another key before. */
  note(position: number, key: Key): boolean {
    const isSame = (this.byPosition[position] ??= key) === key;
    if (this.areStable && isSame) return true;
    if (!isSame || isFleeting(key)) this.distrust();
    else this.areStable = --this.#sightingsNeeded <= 0;
    return isSame;
  }

  distrust(): void {
    this.areStable = false;
    this.#sightingsNeeded = Infinity;
  }
}
