import { autoRegistered } from '../errors/hazards.js';
import { hasForm } from '../keys/derived-key.js';
import { baseOf } from '../keys/generic.js';
import { type Key, Token, type Type } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { isBuiltIn, isClass } from '../reflection/classes.js';
import { isKnownAbstract } from '../reflection/transformed/index.js';
import { toProvider } from './normalise.js';
import type { Provider } from './provider.js';
import type { Settings } from './settings.js';

/** The providers that `autoRegister` gives to classes that nobody has registered. */
export class AutoProviders {
  readonly #settings: Settings;
  readonly #configurator: object;
  readonly #byClass = new WeakMap<Function, Provider>();

  constructor(settings: Settings, configurator: object) {
    this.#settings = settings;
    this.#configurator = configurator;
  }

  find(key: Key): Provider | undefined {
    const type = baseOf(key);
    const isPlainForm = type === key || hasForm(key, 'generic');
    if (!isPlainForm || typeof type !== 'function' || type instanceof Token || !isClass(type))
      return undefined;
    if (!this.#byClass.has(type)) this.#byClass.set(type, this.#create(type));
    return this.#byClass.get(type);
  }

  #create(type: Type): Provider {
    if (type !== Object && this.#configurator instanceof type)
      return toProvider(this.#settings, 'singleton', type, { useValue: this.#configurator });
    const provider = toProvider(this.#settings, 'transient', type);
    // A built-in that takes arguments is an error as it is.
    const kind =
      isBuiltIn(type) && type.length === 0 ? 'built in' : isKnownAbstract(type) ? 'abstract' : undefined;
    return kind === undefined ? provider : { ...provider, hazard: autoRegistered(keyName(type), kind) };
  }
}
