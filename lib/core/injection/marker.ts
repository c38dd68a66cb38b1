import { markerWithoutKey, strayMarker } from '../errors/usage.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { markers } from '../reflection/marker-source.js';
import { markedKey } from '../reflection/transformed/index.js';

const strayKeys = new WeakMap<object, Key>();

/**
 * Marks a parameter for injection. An argument that the caller passes wins, and the dependency is then not
 * built. With the type transform the key may be left out: `mailer: Mailer = Dependency()`.
 *
 * @example
 * async function welcome(name: string, mailer = Dependency(Mailer)) {}
 * await di.run(welcome, 'Ada');
 */
export function Dependency<T>(key?: Key<T>): T {
  if (key === undefined) throw refuseKeyless();
  const wanted = markedKey(key);
  const { source } = markers;
  if (source === undefined || source.markersLeft === 0) throw refuse(wanted);
  return source.valueFor(wanted) as T;
}

function refuseKeyless(): Error {
  markers.source?.keyMissing?.();
  return markerWithoutKey();
}

function refuse(key: Key): Error {
  const error = strayMarker(keyName(key));
  strayKeys.set(error, key);
  return error;
}

/** The key of the marker that threw this error, or its cause, for being outside an injected call. */
export function strayKeyOf(error: unknown): Key | undefined {
  return strayKeys.get(error as object) ?? strayKeys.get((error as Error | undefined)?.cause as object);
}
