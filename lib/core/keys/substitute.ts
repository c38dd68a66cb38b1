import { derive, DerivedKey, hasForm } from './derived-key.js';
import { closeGeneric } from './generic.js';
import type { Key } from './key.js';
import { isModel } from './model.js';
import { TypeReference } from './type-reference.js';

/** Puts type arguments into a dependency of an open generic. A `typeArg` with no argument stays. */
export function bindDependency(key: Key, args: readonly Key[]): Key {
  if (!hasTypeArg(key)) return key;
  if (key.form === 'typeArg') return derive('argument', [bindArgument(key, args)]);
  if (key.form === 'inline') return args.length > 0 ? derive('inline', args, key.detail) : key;
  const wrapsDependency = key.form === 'optional' || key.form === 'lazy' || key.form === 'choice';
  return mapParts(key, (part) => (wrapsDependency ? bindDependency : bindArgument)(part, args));
}

/** The same for a key that stands as a type argument itself. */
export function bindArgument(key: Key, args: readonly Key[]): Key {
  if (!hasTypeArg(key)) return key;
  if (key.form === 'typeArg') return args[key.detail as number] ?? key;
  return mapParts(key, (part) => bindArgument(part, args));
}

export function hasTypeArg(key: unknown): key is DerivedKey & { readonly open: true } {
  return typeof key === 'object' && key instanceof DerivedKey && key.open;
}

/** Whether `dereference` may give another key for this one, now or later. */
export function isProvisional(key: Key): boolean {
  return key instanceof DerivedKey ? key.provisional : key instanceof TypeReference;
}

/** Replaces each type reference whose class has been loaded by that class. */
export function dereference(key: Key, seen?: Map<Key, Key>): Key {
  if (key instanceof TypeReference) {
    const target = key.dereference();
    return target === key ? key : dereference(target, seen);
  }
  if (!(key instanceof DerivedKey) || !key.provisional) return key;
  // Arguments repeat, as in Pair<T, T>, which would make the walk exponential.
  const known = seen ?? new Map<Key, Key>();
  if (!known.has(key))
    known.set(
      key,
      mapParts(key, (part) => dereference(part, known)),
    );
  return known.get(key)!;
}

function mapParts(key: DerivedKey, change: (part: Key) => Key): Key {
  const parts = key.parts.map(change);
  if (parts.every((part, index) => part === key.parts[index])) return key;
  if (key.form === 'generic') return closeGeneric(parts[0]!, parts.slice(1));
  if (key.form === 'instanceOf' && hasInstances(parts[0]!)) return parts[0]!;
  return derive(key.form, parts, key.detail);
}

/** A model is its own instance, and the other two may yet turn out to be one. */
function hasInstances(argument: Key): boolean {
  const isConstant = argument instanceof TypeReference && argument.isConstant;
  return !isConstant && !hasForm(argument, 'typeArg') && !isModel(argument);
}
