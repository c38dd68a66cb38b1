import { describeForeignToken } from '../errors/copies.js';
import { type Key, Token } from './key.js';
import { isMongooseModel } from './model.js';

/**
 * The name under which errors and graphs show a key.
 *
 * @example
 * keyName(generic(Repository, User)); // 'Repository<User>'
 */
export function keyName(key: Key): string {
  if (typeof key === 'string') return key;
  if (typeof key === 'symbol') return key.description ?? 'Symbol()';
  if (typeof key !== 'function' && !(key instanceof Token)) return describeKind(key);
  // `pg` exports its Pool as a subclass called BoundPool.
  const base = Object.getPrototypeOf(key) as Function;
  if (typeof base === 'function' && base.name && key.name === `Bound${base.name}`) return base.name;
  if (typeof key === 'function' && isMongooseModel(key)) return key.modelName;
  // A minified class may still tell its name, as Prisma's client does.
  const tag = typeof key === 'function' && key.name?.length < 3 ? tagOf(key) : undefined;
  if (typeof tag === 'string') return tag;
  // A class may have a static member called `name`.
  return typeof key.name === 'string' && key.name !== '' ? key.name : '(anonymous)';
}

function tagOf({ prototype }: Function): unknown {
  try {
    return Object.hasOwn(prototype, Symbol.toStringTag) ? prototype[Symbol.toStringTag] : undefined;
  } catch {
    // It has no prototype, or its getter needs an instance.
    return undefined;
  }
}

/** Says what sort of thing a value is without showing it, since it may be a secret. */
export function describeKind(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' ? (describeForeignToken(value) ?? 'an object') : `a ${typeof value}`;
}
