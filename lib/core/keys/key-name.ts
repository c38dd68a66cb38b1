import { describeForeignToken } from '../errors/copies.js';
import { type Key, Token } from './key.js';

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
  // A class may have a static member called `name`.
  return typeof key.name === 'string' && key.name !== '' ? key.name : '(anonymous)';
}

/** Says what sort of thing a value is without showing it, since it may be a secret. */
export function describeKind(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' ? (describeForeignToken(value) ?? 'an object') : `a ${typeof value}`;
}
