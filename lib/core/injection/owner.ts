// What an instance with marked methods remembers of how it was built.
import type { Key } from '../keys/key.js';
import { bindArgument, bindDependency } from '../keys/substitute.js';
import { transformedBaseArguments } from '../reflection/transformed/index.js';
import type { ScopeState } from '../scopes/scope-state.js';

/** Properties, not `WeakMap` entries, so that they are found through a proxy too. */
export const OWNER = Symbol('scopewire.owner');
export const TYPE_ARGUMENTS = Symbol('scopewire.typeArguments');

export type Owned = { [OWNER]?: ScopeState; [TYPE_ARGUMENTS]?: readonly Key[] };

/** Puts an instance's type arguments into a marker of one of its methods, as the class that declares it sees them. */
export function bindToInstance(key: Key, instance: unknown, method: Function): Key {
  const args = (instance as Owned | undefined)?.[TYPE_ARGUMENTS] ?? [];
  return bindToPrototype(key, Object.getPrototypeOf(Object(instance)) as object | null, args, method);
}

/** The same for an instance that would have this prototype and these type arguments. */
export function bindToPrototype(
  key: Key,
  own: object | null,
  typeArguments: readonly Key[],
  method: Function,
): Key {
  let args = typeArguments;
  const declares = (prototype: object): boolean =>
    Object.values(Object.getOwnPropertyDescriptors(prototype)).some(({ value }) => value === method);
  for (let at = own; at !== null && !declares(at); at = Object.getPrototypeOf(at)) {
    args = transformedBaseArguments(at.constructor)?.map((argument) => bindArgument(argument, args)) ?? args;
  }
  return bindDependency(key, args);
}
