import type { Slots } from '../planning/slot.js';
import type { Provider } from '../registry/provider.js';
import type { Registry } from '../registry/registry.js';
import { isObject, Resource } from './resource.js';

/** What was given with `useValue`. No scope owns these: the root cleans them up last, resolved or not. */
export class RegisteredValues {
  /** Those that a fork shares with its original, which is the one to dispose of them. */
  readonly borrowed = new Set<Provider>();
  readonly #registry: Registry;
  #hasCleanup: Map<unknown, boolean> | undefined = undefined;

  constructor(registry: Registry) {
    this.#registry = registry;
  }

  registryChanged(): void {
    this.#hasCleanup = undefined;
  }

  /** `undefined` for an object that is not a registered value. */
  hasCleanup(object: object): boolean | undefined {
    const known = this.#hasCleanup ?? this.#read();
    return known.size === 0 ? undefined : known.get(object);
  }

  /** Their cleanups, each object once and the latest first. */
  resources(slots: Slots, providers: readonly Provider[] = this.#providers()): Resource[] {
    const byValue = new Map<unknown, Resource>();
    for (const provider of providers) {
      const { kind, key, target, dispose } = provider;
      if (kind !== 'value' || !dispose || this.borrowed.has(provider)) continue;
      byValue.set(
        isObject(target) ? target : provider,
        new Resource(slots.of(provider, key), target, undefined, true),
      );
    }
    return [...byValue.values()].reverse();
  }

  #read(): Map<unknown, boolean> {
    const known = new Map<unknown, boolean>();
    for (const { kind, target, dispose } of this.#providers())
      if (kind === 'value') known.set(target, known.get(target) === true || typeof dispose === 'function');
    return (this.#hasCleanup = known);
  }

  #providers(): Provider[] {
    return [...this.#registry.history(), ...this.#registry.providers()];
  }
}
