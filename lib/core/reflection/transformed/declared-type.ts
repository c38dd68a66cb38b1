import { type Key, Token } from '../../keys/key.js';
import { TypeReference } from '../../keys/type-reference.js';
import { isClass } from '../classes.js';
import { type Access, DECLARED_TYPES } from './format.js';

type Getter = () => unknown;

const DECLARED = /* @__PURE__ */ Symbol.for(DECLARED_TYPES);
const references = new Map<string, DeclaredType>();
/** Markers ask on every call, and telling a class from a function is slow. */
const classes = new WeakSet<object>();
let declared: Map<string, Getter> | undefined;

/** A type known by the id of its declaration. */
class DeclaredType extends TypeReference {
  readonly name: string;
  readonly #id: string;
  readonly #get: Getter | undefined;
  #loaded: Key | undefined;

  constructor(id: string, get?: Getter) {
    super();
    this.name = nameIn(id);
    this.#id = id;
    this.#get = get;
  }

  dereference(): Key {
    // Transformed code makes the table if it comes first, and otherwise finds this one.
    declared ??= (globalThis as { [DECLARED]?: Map<string, Getter> })[DECLARED] ??= new Map();
    return keyFrom(this.#get ?? declared.get(this.#id)) ?? this.#loaded ?? this;
  }

  loadWith(access: Access): void {
    if (!access.load || this.load) return;
    Object.assign(this, { external: access.external ?? false });
    this.load = async () => (this.#loaded = await importExport(access, keyFrom));
  }
}

export function nameIn(id: string): string {
  return id.slice(id.lastIndexOf('#') + 1).replace(/^\.|@\d.*/g, '');
}

/** Whether an id is of something inside a function. */
export function isLocal(id: string): boolean {
  return /@[\d:]+$/.test(id);
}

/** Imports a module, and gives what `read` makes of the export. */
export async function importExport(
  { load, path = [] }: Access,
  read: (get: Getter) => Key | undefined,
): Promise<Key | undefined> {
  const module = await load!().catch(unlessNotFound);
  // Node puts the exports of a CommonJS module that it cannot name on `default`.
  return read(() => memberAt(module, path)) ?? read(() => memberAt(module, ['default', ...path]));
}

/** The class or token of a type if it is there yet, and otherwise the one reference that stands for it. */
export function declaredType(id: string, access?: Access): Key {
  if (access?.get) {
    try {
      const key = asKey(access.get());
      if (key !== undefined) return key;
    } catch {
      // Named above its declaration. Inside a function it has no id to wait under.
      if (isLocal(id)) return new DeclaredType(id, access.get);
    }
  }
  let reference = references.get(id);
  if (reference === undefined) references.set(id, (reference = new DeclaredType(id)));
  if (access) reference.loadWith(access);
  return reference.dereference();
}

function keyFrom(get: Getter | undefined): Key | undefined {
  try {
    return asKey(get?.());
  } catch {
    return undefined;
  }
}

function asKey(candidate: unknown): Key | undefined {
  if (typeof candidate !== 'function') return candidate instanceof Token ? candidate : undefined;
  if (!classes.has(candidate)) {
    if (!isClass(candidate) && !(candidate instanceof Token)) return undefined;
    classes.add(candidate);
  }
  return candidate as Key;
}

function memberAt(module: unknown, path: readonly string[]): unknown {
  return path.reduce((holder, name) => (holder as Record<string, unknown>)[name], module);
}

/** A package that is only there for its types is often not deployed. */
function unlessNotFound(error: { code?: string; message?: string }): void {
  if (
    !error?.code?.endsWith?.('MODULE_NOT_FOUND') ||
    !/^Cannot find (?:package|module) '[^./]/.test(error.message ?? '')
  )
    throw error;
}
