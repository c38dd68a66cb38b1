import type { Key } from '../keys/key.js';
import type { Provider } from './provider.js';

/** One configurator's own providers, by key, under the rules for duplicates. */
export class ProviderTable {
  readonly #single = new Map<Key, Provider>();
  readonly #multi = new Map<Key, Set<Provider>>();

  get(key: Key): Provider | undefined {
    return this.#single.get(key);
  }

  hasMulti(key: Key): boolean {
    return this.#multi.has(key);
  }

  holds(provider: Provider): boolean {
    return provider.multi
      ? this.#multi.get(provider.key)?.has(provider) === true
      : this.get(provider.key) === provider;
  }

  /** False if the key is taken and the provider does not say what to do about it. */
  file(provider: Provider): boolean {
    const { key, multi, ifTaken } = provider;
    if (ifTaken === 'replace') {
      this.#single.delete(key);
      this.#multi.delete(key);
    } else if (ifTaken === 'keep') {
      if (this.#single.has(key) || (multi && this.#multi.has(key))) return true;
    } else if (!multi && this.#single.has(key)) {
      return false;
    }
    if (multi) this.#multi.set(key, (this.#multi.get(key) ?? new Set<Provider>()).add(provider));
    else this.#single.set(key, provider);
    return true;
  }
}
