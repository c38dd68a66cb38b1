// Which type arguments an implementation gets from the key that it serves.
import { DerivedKey } from '../keys/derived-key.js';
import { baseOf, splitGeneric, typeArg } from '../keys/generic.js';
import type { Key } from '../keys/key.js';
import { hasTypeArg, dereference } from '../keys/substitute.js';
import { transformedProvisions } from '../reflection/transformed/index.js';
import type { Provider } from '../registry/provider.js';

const NO_KEYS: readonly Key[] = [];
const provisions = new WeakMap<Function, readonly Key[]>();

/** Undefined if the implementation is declared for other forms of the generic than this one. */
export function typeArgumentsFor(provider: Provider, key: Key): readonly Key[] | undefined {
  if (provider.typeArguments !== undefined) return provider.typeArguments;
  const args = splitGeneric(key)?.args;
  if (args === undefined) return NO_KEYS;
  const declared = declaredForm(provider, key);
  if (declared === undefined) return args;

  const found: (Key | undefined)[] = [];
  if (!splitGeneric(declared)!.args.every((pattern, index) => match(pattern, args[index], found)))
    return undefined;
  return Array.from(found, (argument, index) => argument ?? typeArg(index));
}

/** How the type transform saw the implementation declare itself a form of the key's generic. */
export function declaredForm({ kind, target, inject }: Provider, key: Key): Key | undefined {
  if (typeof target !== 'function' || kind === 'value' || kind === 'import') return undefined;
  // A `typeArg` that was written by hand counts the arguments of the key, with or without the transform.
  if (inject !== undefined || 'inject' in target || 'injectProperties' in target) return undefined;
  const open = dereference(baseOf(key));
  if (!provisions.has(target)) provisions.set(target, transformedProvisions(target) ?? NO_KEYS);
  return provisions.get(target)!.find((each) => dereference(baseOf(each)) === open);
}

/** Parts with no type parameter are not compared, since a subtype may stand there. */
function match(pattern: Key, given: Key | undefined, found: (Key | undefined)[]): boolean {
  if (!hasTypeArg(pattern) || given === undefined) return true;
  if (pattern.form === 'typeArg')
    return dereference((found[pattern.detail as number] ??= given)) === dereference(given);
  if (!(given instanceof DerivedKey) || given.form !== pattern.form) return false;
  if (pattern.form === 'generic' && dereference(pattern.parts[0]!) !== dereference(given.parts[0]!))
    return false;
  return pattern.parts.every((part, index) => match(part, given.parts[index], found));
}
