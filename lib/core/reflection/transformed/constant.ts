import { derive } from '../../keys/derived-key.js';
import { isKey, type Key } from '../../keys/key.js';
import { isModel } from '../../keys/model.js';
import { value } from '../../keys/modifiers.js';
import { TypeReference } from '../../keys/type-reference.js';
import { importExport, isLocal, nameIn } from './declared-type.js';
import type { Access } from './format.js';

const references = new Map<string, ConstantReference>();

/** The `typeof users` of `Repository<typeof users>`, until the value of `users` can be had. */
class ConstantReference extends TypeReference {
  override readonly isConstant = true;
  readonly name: string;
  #get: Access['get'];
  #loaded: Key | undefined;

  constructor(id: string) {
    super();
    this.name = `typeof ${nameIn(id)}`;
  }

  dereference(): Key {
    return argumentFrom(this.#get) ?? this.#loaded ?? this;
  }

  reachBy(access: Access): this {
    this.#get = access.get ?? this.#get;
    if (access.load && !this.load)
      this.load = async () => (this.#loaded = await importExport(access, argumentFrom));
    return this;
  }
}

/** The type argument that a constant makes, or a reference that stands for it. */
export function constant(id: string, access: Access = {}): Key {
  // One inside a function is another value on each call.
  const reference = references.get(id) ?? new ConstantReference(id);
  if (!isLocal(id)) references.set(id, reference);
  return reference.reachBy(access).dereference();
}

function argumentFrom(get: Access['get']): Key | undefined {
  let found: unknown;
  try {
    found = get?.();
  } catch {
    // Read above its declaration.
  }
  if (found === undefined) return undefined;
  // A string is the key that its literal type makes, and a class is what `typeof TheClass` makes.
  if (isModel(found) || typeof found === 'string') return found as Key;
  return isKey(found) ? derive('argument', [found]) : value(found);
}
