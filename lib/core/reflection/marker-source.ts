import type { Key } from '../keys/key.js';

/** A call whose parameters are being evaluated. */
export interface MarkerSource {
  /** How many more markers its parameters can have. Any further one is in the body, and is refused. */
  readonly markersLeft: number;
  valueFor(key: Key): unknown;
  /** Hears of a marker that is about to throw because it was given no key. */
  keyMissing?(): void;
}

/** Who answers `Dependency()` at this moment. */
export const markers = { source: undefined as MarkerSource | undefined };
