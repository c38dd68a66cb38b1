// From Node 24 on, such objects share their hidden classes again, and a hash table would only slow them.
const IS_BEFORE_V8_13 = Number.parseInt(process.versions.v8) < 13;

/**
 * Has V8 keep an object's properties in a hash table, by deleting an early one and putting it back.
 *
 * Express swaps the prototypes of each request and response. After that, V8 builds a new hidden class for
 * every property added, and every inline cache misses on it: five additions cost more than the whole scope.
 * Adding a property of our own to delete would be one such addition, and gives up much of the gain.
 */
export function makeRoom<T extends object>(target: T, property: keyof T): void {
  if (!IS_BEFORE_V8_13 || !Object.hasOwn(target, property)) return;
  const value = target[property];
  if (Reflect.deleteProperty(target, property)) target[property] = value;
}
