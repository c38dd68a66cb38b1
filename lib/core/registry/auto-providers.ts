import { hasForm } from '../keys/derived-key.js';
import { baseOf } from '../keys/generic.js';
import { type Key, Token } from '../keys/key.js';
import { isClass } from '../reflection/classes.js';
import { toProvider } from './normalise.js';
import type { Provider } from './provider.js';
import type { Settings } from './settings.js';

/** The transient providers that `autoRegister` gives to classes that nobody has registered. */
export class AutoProviders {
  readonly #settings: Settings;
  readonly #byClass = new WeakMap<Function, Provider>();

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  find(key: Key): Provider | undefined {
    const type = baseOf(key);
    const isPlainForm = type === key || hasForm(key, 'generic');
    if (!isPlainForm || typeof type !== 'function' || type instanceof Token || !isClass(type))
      return undefined;
    if (!this.#byClass.has(type)) this.#byClass.set(type, toProvider(this.#settings, 'transient', type));
    return this.#byClass.get(type);
  }
}
