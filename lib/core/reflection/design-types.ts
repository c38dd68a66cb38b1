import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { TypeReference } from '../keys/type-reference.js';

type MetadataReader = { getOwnMetadata?(key: string, target: object): unknown };

/** What `emitDecoratorMetadata` writes for interfaces, unions, arrays and primitives. */
const ERASED = new Set<unknown>([Object, Array, Function, String, Number, Boolean, Symbol, BigInt, Promise]);

class ErasedType extends TypeReference {
  readonly name: string;
  override readonly problem: string;

  constructor(owner: string, position: number, type: string) {
    super();
    this.name = type;
    this.problem =
      `Parameter ${position + 1} of ${owner} has only the type ${type} in its decorator metadata, which is not a key. ` +
      'List the dependencies in `static inject`, or turn on the type transform.';
  }

  settle(): Key {
    return this;
  }
}

/** The constructor's parameter types, in an application that already loads `reflect-metadata`. */
export function designParameters(target: Function): readonly Key[] | undefined {
  const types = (Reflect as MetadataReader).getOwnMetadata?.('design:paramtypes', target);
  if (!Array.isArray(types)) return undefined;
  const keys = (types as Key[]).map((type, position) =>
    ERASED.has(type) ? new ErasedType(target.name, position, keyName(type)) : type,
  );
  // A parameter with a default can do without.
  while (keys.length > target.length && keys.at(-1) instanceof ErasedType) keys.pop();
  return keys;
}
