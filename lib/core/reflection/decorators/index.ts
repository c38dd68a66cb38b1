// Reads the decorators of other containers from their metadata, so that none of those is imported.
import type { Key } from '../../keys/key.js';
import { baseClassOf } from '../classes.js';
import { isMetadataLoaded, mayHaveMetadata } from '../metadata.js';
import { type Positions, unknownParameter } from '../positions.js';
import { transformedBareType, transformedRefusals } from '../transformed/index.js';
import { inversifyLifecycle, readInversify } from './inversify.js';
import { nestLifecycle, readNest } from './nest.js';
import { keyOfRequest, type Lifecycle, type Requests } from './request.js';
import { readTsyringe, tsyringeLifecycle } from './tsyringe.js';

/** `count` is how many parameters the class's own constructor has. */
const READERS: readonly ((target: Function, count: number) => Requests)[] = [
  readTsyringe,
  readInversify,
  readNest,
];
const NO_FIELDS: readonly never[] = [];

/**
 * The keys of the constructor's decorated parameters, if it has any. `types` are the keys of its parameters' types,
 * and `count` is how many parameters it declares itself.
 */
export function decoratedParameters(
  target: Function,
  types: readonly Key[] | undefined,
  count: number,
): Positions | undefined {
  if (!mayHaveMetadata(target)) return undefined;
  const keys = READERS.flatMap((read) => read(target, count).parameters).map(([position, request]) => {
    const key = keyOfRequest(request, {
      subject: `Parameter ${position + 1} of ${target.name}`,
      remedy: `Name its key when you register the class: inject: { ${position}: key }.`,
      type: types && (position < types.length ? types[position] : unknownParameter(target.name, position)),
      bareType: () => transformedBareType(target, position),
    });
    return [position, key] as const;
  });
  return keys.length > 0 ? new Map(keys) : undefined;
}

/** The keys of the decorated fields that the class itself declares. */
export function decoratedFields(target: Function): readonly (readonly [PropertyKey, Key])[] {
  if (!isMetadataLoaded()) return NO_FIELDS;
  const requests = mayHaveMetadata(target) ? READERS.flatMap((read) => read(target, 0).fields) : [];
  const fields = requests.map(([name, request]) => {
    const key = keyOfRequest(request, {
      subject: `The field ${String(name)} of ${target.name}`,
      remedy: 'Name its key in `static injectProperties`, of this class or of a subclass.',
      type: undefined,
      bareType: () => transformedBareType(target, name),
    });
    return [name, key] as const;
  });
  return [...new Map<PropertyKey, Key>([...fields, ...transformedRefusals(target)])];
}

/** Absent unless the class, or a base class, shows that it is written for another container. */
export function decoratedLifecycle(target: Function): Lifecycle | undefined {
  if (!isMetadataLoaded() || (!mayHaveMetadata(target) && baseClassOf(target) === undefined))
    return undefined;
  return nestLifecycle(target) ?? inversifyLifecycle(target) ?? tsyringeLifecycle(target);
}
