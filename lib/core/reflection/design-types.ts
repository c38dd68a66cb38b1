import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { UnusableType } from '../keys/unusable-type.js';
import { ownMetadata } from './metadata.js';

/** What `emitDecoratorMetadata` writes for interfaces, unions, arrays and primitives. */
const ERASED = new Set<unknown>([Object, Array, Function, String, Number, Boolean, Symbol, BigInt, Promise]);

export function isErased(type: unknown): boolean {
  return ERASED.has(type);
}

/** The constructor's parameter types, in an application that already loads `reflect-metadata`. */
export function designParameters(target: Function): readonly Key[] | undefined {
  const types = ownMetadata('design:paramtypes', target);
  if (!Array.isArray(types)) return undefined;
  const keys = (types as Key[]).map((type, position) =>
    isErased(type) ? erasedType(target.name, position, keyName(type)) : type,
  );
  // A parameter with a default can do without.
  while (keys.length > target.length && keys.at(-1) instanceof UnusableType) keys.pop();
  return keys;
}

function erasedType(owner: string, position: number, type: string): Key {
  return new UnusableType(
    type,
    `Parameter ${position + 1} of ${owner} has only the type ${type} in its decorator metadata, which is not a key. ` +
      `Name its key, with inject: { ${position}: key } or \`static inject\`, or turn on the type transform.`,
  );
}
