// Reads the decorators of other containers from their metadata, so that none of those is imported.
import type { Key } from '../../keys/key.js';
import { UnusableType } from '../../keys/unusable-type.js';
import { isMetadataLoaded, mayHaveMetadata } from '../metadata.js';
import { type Positions, unknownParameter } from '../positions.js';
import { transformedBareType, transformedRefusals } from '../transformed/index.js';
import { readInversify } from './inversify.js';
import { readNest } from './nest.js';
import { keyOfRequest } from './request.js';
import { readTsyringe } from './tsyringe.js';

const READERS = [readTsyringe, readInversify, readNest];
const NO_FIELDS: readonly never[] = [];

/** The keys of the constructor's decorated parameters, if it has any. `types` are the keys of its parameters' types. */
export function decoratedParameters(
  target: Function,
  types: readonly Key[] | undefined,
): Positions | undefined {
  if (!mayHaveMetadata(target)) return undefined;
  const keys = READERS.flatMap((read) => read(target).parameters).map(([position, request]) => {
    const key = keyOfRequest(request, {
      subject: `Parameter ${position + 1} of ${target.name}`,
      remedy: `Name its key when you register the class: inject: { ${position}: key }.`,
      type: () =>
        position < (types?.length ?? 0) ? types![position]! : unknownParameter(target.name, position),
      bareType: () => transformedBareType(target, position),
    });
    return [position, key] as const;
  });
  return keys.length > 0 ? new Map(keys) : undefined;
}

/** The keys of the decorated fields that the class itself declares. */
export function decoratedFields(target: Function): readonly (readonly [PropertyKey, Key])[] {
  if (!isMetadataLoaded()) return NO_FIELDS;
  const requests = mayHaveMetadata(target) ? READERS.flatMap((read) => read(target).fields) : [];
  const fields = requests.map(([name, request]) => {
    const subject = `The field ${String(name)} of ${target.name}`;
    const remedy = 'Name its key in `static injectProperties`, of this class or of a subclass.';
    const key = keyOfRequest(request, {
      subject,
      remedy,
      type: () => new UnusableType('(decorated)', `${subject} has no @inject(). ${remedy}`, true),
      bareType: () => transformedBareType(target, name),
    });
    return [name, key] as const;
  });
  return [...new Map<PropertyKey, Key>([...fields, ...transformedRefusals(target)])];
}
