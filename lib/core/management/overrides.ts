import type { ManagedContainer } from './host.js';
import { errorOf, plainStop } from '../errors/failure.js';
import { closeFailed } from '../errors/run-problems.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { dereference } from '../keys/substitute.js';
import { behindAliases } from '../planning/recipe.js';
import { checkRegistrable, misregistered } from '../registry/check-options.js';
import { type RawOptions, toProvider } from '../registry/normalise.js';
import { type Lifetime, LIFETIMES, type Provider } from '../registry/provider.js';
import { warnOfUndefinedKeys } from '../registry/undefined-keys.js';
import type { Cell } from '../scopes/cell.js';
import { cleanUpAll } from '../scopes/cleanup.js';
import { Phase } from '../scopes/scope-state.js';
import { providerBehind } from './listing.js';
import { retire, singletonsOn, vacate } from './singletons.js';

/**
 * A replacement that `di.override` has put in place.
 *
 * @example
 * await using _ = di.override(Mailer, { useValue: fakeMailer });
 */
export interface Override extends AsyncDisposable {
  /** Puts everything back, and cleans up the singletons that were built on the replacement. */
  restore(): Promise<void>;
}

interface Layer {
  readonly provider: Provider;
  /** The singletons that were set aside for it. */
  setAside: Cell[];
}

export class Overrides {
  readonly #container: ManagedContainer;
  readonly #layers: Layer[] = [];

  constructor(container: ManagedContainer) {
    this.#container = container;
  }

  begin(key: Key, options: RawOptions & { lifetime?: Lifetime }, api: Function): Override {
    const layer: Layer = { provider: this.#providerFor(key, options), setAside: [] };
    warnOfUndefinedKeys(this.#container.warnings, layer.provider, api);
    this.#apply(layer);
    let ending: Promise<void> | undefined;
    const restore = (): Promise<void> => (ending ??= this.#end(layer));
    return { restore, [Symbol.asyncDispose]: restore };
  }

  /** It is here because what was set aside must not come back on a dependency that is gone. */
  async reset(given: Key): Promise<void> {
    const container = this.#container;
    const { key } = providerBehind(container.plan, given);
    const affected = new Set(singletonsOn(container, key));
    const cells = vacate(container, affected);
    for (const layer of this.#layers.toReversed()) {
      // The instance being reset came with this layer, so nothing older was built on it.
      if (layer.provider.key === key || layer.setAside.some(({ slot }) => slot.key === key)) break;
      cells.push(...layer.setAside.filter(({ slot }) => affected.has(slot)));
      layer.setAside = layer.setAside.filter(({ slot }) => !affected.has(slot));
    }
    const failures = await retire(container, cells);
    if (failures.length > 0) throw closeFailed(failures, undefined);
  }

  /** The replacement lives as long as what it replaces, unless it is a value or says otherwise. */
  #providerFor(key: Key, { lifetime: stated, ...options }: RawOptions & { lifetime?: Lifetime }): Provider {
    checkRegistrable(key);
    const { plan, settings, registry } = this.#container;
    const replaced =
      behindAliases(plan, plan.link(key)).slot?.provider ??
      plan.providerFor(dereference(key)) ??
      registry.providers().find((provider) => provider.key === dereference(key));
    if (replaced === undefined && stated === undefined) {
      const summary = `Cannot override ${keyName(key)}: it has no provider.`;
      throw errorOf(
        { code: 'MISSING_PROVIDER', summary, hint: 'To add one for a while, give it a `lifetime`.' },
        [plainStop(keyName(key))],
      );
    }
    if (stated !== undefined && !LIFETIMES.includes(stated)) {
      throw misregistered(key, 'its lifetime is not known', `The lifetimes are: ${LIFETIMES.join(', ')}.`);
    }
    const lifetime = stated ?? ('useValue' in options ? 'singleton' : replaced!.lifetime);
    const level = lifetime === 'scoped' ? (options.level ?? replaced?.level) : options.level;
    return toProvider(settings, lifetime, key, { ...options, level });
  }

  #apply(layer: Layer): void {
    const container = this.#container;
    container.registry.pushOverride(layer.provider);
    layer.setAside = vacate(container, singletonsOn(container, layer.provider.key));
    this.#layers.push(layer);
  }

  /** Undoes the latest layer at once. Only its cleanups are left to wait for. */
  #undo({ provider, setAside }: Layer): Promise<unknown[]> {
    const container = this.#container;
    const temporary = new Set([
      ...singletonsOn(container, provider.key),
      ...setAside.map(({ slot }) => slot),
    ]);
    const cleaning = retire(container, vacate(container, temporary));
    container.registry.popOverride();
    for (const cell of setAside) container.singletons.set(cell);
    return cleaning;
  }

  async #end(layer: Layer): Promise<void> {
    const container = this.#container;
    // Closing has cleaned everything up already.
    if (container.root.phase === Phase.closed) return;
    // Later layers stand on this one, so they come off with it and go back on.
    const removed = this.#layers.splice(this.#layers.indexOf(layer));
    const cleaning = removed.toReversed().map((each) => this.#undo(each));
    for (const later of removed.slice(1)) this.#apply(later);

    const failures = (await Promise.all(cleaning)).flat();
    failures.push(
      ...(await cleanUpAll(container.root, container.values.resources(container.slots, [layer.provider]))),
    );
    if (failures.length > 0) throw closeFailed(failures, undefined);
  }
}
