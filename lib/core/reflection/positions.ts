import type { Key } from '../keys/key.js';
import { value } from '../keys/modifiers.js';
import { UnusableType } from '../keys/unusable-type.js';

/** Keys for some of a function's parameters, by position. */
export type Positions = ReadonlyMap<number, Key>;

const POSITION = /^(?:0|[1-9]\d{0,2})$/;

/** Whether it is an `inject` such as `{ 2: Url }`. */
export function isByPosition(inject: unknown): inject is Record<number, Key> {
  if (typeof inject !== 'object' || inject === null || Array.isArray(inject)) return false;
  const names = Object.keys(inject);
  return names.length > 0 && names.every((name) => POSITION.test(name));
}

export function toPositions(inject: Readonly<Record<number, Key>>): Positions {
  return new Map(Object.entries(inject).map(([position, key]) => [Number(position), key]));
}

/** A list with the keys at some positions replaced. Where that leaves a gap, the parameter's default has to apply. */
export function withPositions(
  keys: readonly Key[] | undefined,
  positions: Positions,
  owner: string,
  required: number,
): Key[] {
  const known = keys ?? [];
  const length = Math.max(known.length, ...[...positions.keys()].map((position) => position + 1));
  return Array.from({ length }, (_, position) => {
    if (positions.has(position)) return positions.get(position)!;
    if (position < known.length) return known[position]!;
    return position < required ? unknownParameter(owner, position) : value(undefined);
  });
}

export function unknownParameter(owner: string, position: number): Key {
  return new UnusableType(
    `parameter ${position + 1}`,
    `Parameter ${position + 1} of ${owner} has no key, and its type was not recorded. ` +
      `Name its key, with inject: { ${position}: key }, or turn on the type transform.`,
  );
}
