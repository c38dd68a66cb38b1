import { nearName } from '../errors/near-names.js';
import { hasForm } from '../keys/derived-key.js';
import { baseOf, closeGeneric, splitGeneric } from '../keys/generic.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { hasTypeArg, dereference } from '../keys/substitute.js';
import { blueprintOfClass, blueprintOfFunction, blueprintOfListedClass } from '../reflection/blueprint.js';
import { baseClassOf } from '../reflection/classes.js';
import { constructorMarkersOf } from '../reflection/constructor-markers.js';
import type { Hook, Provider } from '../registry/provider.js';
import type { Registry } from '../registry/registry.js';
import { parameterKeys, withMarkers } from './parameters.js';

/** A provider, and the key that it is wanted under: its own, or a closed form of it. */
export type Match = readonly [provider: Provider, key: Key];

const NO_HOOKS: readonly Hook[] = [];

/** Answers questions about a registry as it stands. It is dropped with its plan. */
export class Catalogue {
  readonly hooks: readonly Hook[];
  readonly #registry: Registry;
  #byBase: Map<unknown, Provider[]> | undefined;
  #hooksByKey: Map<Key, number[]> | undefined;

  constructor(registry: Registry) {
    this.#registry = registry;
    this.hooks = registry.hooks();
  }

  /** A registration of the closed key beats the open one. */
  providerFor(key: Key): Provider | undefined {
    const exact = this.#registry.find(key);
    if (exact !== undefined) return exact;
    const closed = splitGeneric(key);
    const open = closed && this.#registry.find(closed.open);
    if (open !== undefined || !this.#registry.dereferenceKeys()) return open;
    this.#byBase = undefined;
    return this.providerFor(key);
  }

  /** What `all(key)` collects, in order. */
  matchesOf(key: Key): Match[] {
    const wanted = splitGeneric(key);
    return this.#relatives(baseOf(key)).flatMap((provider): Match[] => {
      if (hasForm(key, 'named') && !(hasForm(provider.key, 'named') && provider.key.detail === key.detail))
        return [];
      const registered = splitGeneric(provider.key);
      if (wanted === undefined)
        return registered || !needsTypeArguments(provider) ? [[provider, provider.key]] : [];
      if (registered !== undefined) {
        return closeGeneric(wanted.open, registered.args) === key ? [[provider, provider.key]] : [];
      }
      // A subclass that takes no type arguments may be closed over other ones.
      if (baseOf(provider.key) !== baseOf(key) && !needsTypeArguments(provider)) return [];
      const closed = closeGeneric(provider.key, wanted.args);
      return provider.multi || this.#registry.find(closed) === undefined ? [[provider, closed]] : [];
    });
  }

  /** The hooks on a key and on its open generic, in order. */
  hooksFor(key: Key): readonly Hook[] {
    if (this.hooks.length === 0) return NO_HOOKS;
    const byKey = (this.#hooksByKey ??= group(this.hooks.keys(), (index) => [
      dereference(this.hooks[index]!.key),
    ]));
    const open = splitGeneric(key)?.open;
    const indices = [...(byKey.get(key) ?? []), ...((open !== undefined && byKey.get(open)) || [])];
    return indices.sort((a, b) => a - b).map((index) => this.hooks[index]!);
  }

  /** Whether the key has `multi` providers, or closed forms that are registered. */
  hasFormsOf(key: Key): boolean {
    return this.#relatives(baseOf(key)).some(
      (provider) => provider.key === key || splitGeneric(provider.key)?.open === key,
    );
  }

  /** Takes in the type references whose classes have loaded since it was made. */
  refresh(): void {
    this.#registry.dereferenceKeys();
    this.#byBase = this.#hooksByKey = undefined;
  }

  /** Whether a class or token is registered in any form, or a subclass of it is. */
  hasRelatives(base: Key): boolean {
    return this.#relatives(base).length > 0;
  }

  /** Registered keys that someone who asked for `key` may have meant. */
  suggestionsFor(key: Key): string[] {
    const name = keyName(key);
    const relatives = this.#relatives(baseOf(key)).filter((provider) => provider.key !== key);
    const suggestions = relatives.map(({ key: other }) => {
      if (baseOf(other) !== baseOf(key))
        return `its subclass ${keyName(other)} (addAlias would forward to it)`;
      return hasForm(other, 'named')
        ? `named(${keyName(other.parts[0]!)}, '${String(other.detail)}')`
        : keyName(other);
    });
    if (this.#registry.hasMulti(key)) suggestions.unshift(`all(${name}), for its multi providers`);
    if (suggestions.length === 0) {
      const near = nearName(
        name,
        this.#registry.providers().map((provider) => keyName(provider.key)),
      );
      if (near === name) suggestions.push(`another key that is also called ${name} (keys match by identity)`);
      else if (near !== undefined) suggestions.push(near);
    }
    return [...new Set(suggestions)].slice(0, 3);
  }

  /** The providers of a class or token, in any form, and of its subclasses. */
  #relatives(base: Key): Provider[] {
    this.#byBase ??= group(this.#registry.providers(), (provider) => lineageOf(baseOf(provider.key)));
    return this.#byBase.get(base) ?? [];
  }
}

/** Whether a provider can only be built as a closed generic. */
export function needsTypeArguments(provider: Provider): boolean {
  const { kind, target, inject, typeArguments } = provider;
  if (typeArguments !== undefined) return false;
  if (kind === 'alias') return hasTypeArg(target);
  const usesOne = (key: Key): boolean => {
    if (hasForm(key, 'choice')) return usesOne(key.parts[0]!);
    return hasForm(key, 'inline') ? needsTypeArguments(key.detail as Provider) : hasTypeArg(key);
  };
  try {
    const isFunction = kind === 'factory' || kind === 'generator';
    const readClass = inject === undefined ? blueprintOfClass : blueprintOfListedClass;
    const read = kind === 'class' ? readClass : isFunction ? blueprintOfFunction : undefined;
    const blueprint = read?.(target as Function);
    if (blueprint === undefined) return inject?.some(usesOne) === true;
    const listed = parameterKeys(provider, blueprint);
    const markers = kind === 'class' ? constructorMarkersOf(target as Function) : undefined;
    const keys = markers === undefined ? listed : withMarkers(listed, markers, provider, blueprint);
    return keys.some(usesOne) || blueprint.properties.some(([, key]) => usesOne(key));
  } catch {
    // Planning it reports a list that cannot be read.
    return false;
  }
}

function lineageOf(key: Key): unknown[] {
  const base = typeof key === 'function' ? baseClassOf(key) : undefined;
  return base === undefined ? [key] : [key, ...lineageOf(base as Key)];
}

function group<K, V>(values: Iterable<V>, keysOf: (value: V) => readonly K[]): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  for (const value of values) {
    for (const key of keysOf(value)) {
      if (groups.has(key)) groups.get(key)!.push(value);
      else groups.set(key, [value]);
    }
  }
  return groups;
}
