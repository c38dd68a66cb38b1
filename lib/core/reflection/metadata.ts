// What `reflect-metadata` holds, where the application has loaded it.

interface MetadataReader {
  getOwnMetadata?(key: string, target: object): unknown;
  getOwnMetadataKeys?(target: object): unknown[];
}

const reader = Reflect as MetadataReader;

export function isMetadataLoaded(): boolean {
  return reader.getOwnMetadata !== undefined;
}

/** False only if it surely has none. Smaller polyfills cannot list the keys. */
export function mayHaveMetadata(target: Function): boolean {
  return isMetadataLoaded() && reader.getOwnMetadataKeys?.(target).length !== 0;
}

export function ownMetadata<T = unknown>(key: string, target: Function): T | undefined {
  return reader.getOwnMetadata?.(key, target) as T | undefined;
}

/** That of the class, or else of its nearest base class that has any. */
export function nearestMetadata<T = unknown>(key: string, target: unknown): T | undefined {
  if (typeof target !== 'function') return undefined;
  // A subclass may define it as `undefined`, to be rid of its base class's.
  const isDefined = reader.getOwnMetadataKeys?.(target).includes(key);
  const own = ownMetadata<T>(key, target);
  return isDefined || own !== undefined ? own : nearestMetadata<T>(key, Object.getPrototypeOf(target));
}
