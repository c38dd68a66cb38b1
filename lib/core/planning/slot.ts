import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { isProvisional, dereference } from '../keys/substitute.js';
import type { Provider } from '../registry/provider.js';
import type { ProviderNode } from './node.js';

/** Small integers stay unboxed up to this many bits. */
const MASK_BITS = 30;

/** What an instance is cached under: a provider, closed over its type arguments. It outlives any plan. */
export class Slot {
  readonly provider: Provider;
  readonly key: Key;
  /** Counts from 0 in each container. */
  readonly id: number;
  /** Its bit in a scope's mask, which tells most lookups at once that they will miss. */
  readonly bit: number;
  /** The node that last planned how to build it. */
  node: ProviderNode | undefined = undefined;
  /** Its closed forms, if it is an open generic. */
  forms: Map<Key, Slot> | undefined = undefined;
  #name: string | undefined = undefined;

  constructor(provider: Provider, key: Key, id: number, bit: number) {
    this.provider = provider;
    this.key = key;
    this.id = id;
    this.bit = bit;
  }

  get name(): string {
    return (this.#name ??= keyName(this.key));
  }
}

/** The slots of one container. */
export class Slots {
  readonly #byProvider = new Map<Provider, Slot>();
  readonly #provisional: Key[] = [];
  #count = 0;
  #scopedCount = 0;

  /** The slot of a provider under its own key, or under a closed form of it. */
  of(provider: Provider, key: Key): Slot {
    let slot = this.#byProvider.get(provider);
    if (slot === undefined) this.#byProvider.set(provider, (slot = this.#create(provider, provider.key)));
    if (key === provider.key) return slot;

    const forms = (slot.forms ??= new Map<Key, Slot>());
    let form = forms.get(key);
    if (form === undefined)
      forms.set(key, (form = this.#earlierFormOf(key, forms) ?? this.#create(provider, key)));
    return form;
  }

  *[Symbol.iterator](): Generator<Slot> {
    for (const slot of this.#byProvider.values()) {
      yield slot;
      if (slot.forms !== undefined) yield* new Set(slot.forms.values());
    }
  }

  /** `Cache<User>` must keep its instance when the class `User` is loaded later. */
  #earlierFormOf(key: Key, forms: Map<Key, Slot>): Slot | undefined {
    const earlier = this.#provisional.find(
      (candidate) => forms.has(candidate) && dereference(candidate) === key,
    );
    if (isProvisional(key)) this.#provisional.push(key);
    return earlier === undefined ? undefined : forms.get(earlier);
  }

  #create(provider: Provider, key: Key): Slot {
    return new Slot(
      provider,
      key,
      this.#count++,
      provider.lifetime === 'scoped' ? 1 << (this.#scopedCount++ % MASK_BITS) : 0,
    );
  }
}
