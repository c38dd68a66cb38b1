import { duplicateProvider } from '../errors/usage.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { isProvisional, dereference } from '../keys/substitute.js';
import type { Hook, Provider } from './provider.js';
import { ProviderTable } from './provider-table.js';

type Entry = Provider | Hook | Registry;

/** A module may be included by a new configurator in every test, and must not keep a trace of each. */
const droppedIncluders = new FinalizationRegistry<{ includers: WeakRef<Set<unknown>>; reference: unknown }>(
  ({ includers, reference }) => includers.deref()?.delete(reference),
);

/** What one configurator has registered, and whom it includes. */
export class Registry {
  /** Temporary replacements, the latest last. They are not passed on to an includer. */
  readonly #overrides: Provider[] = [];
  readonly #entries: Entry[] = [];
  readonly #includers = new Set<WeakRef<Registry>>();
  readonly #onChange: () => void;
  #table = new ProviderTable();
  #provisionalKeys: Key[] = [];
  /** Keys that turned out to be registered twice, once through a type reference. */
  #clashes: Key[] = [];
  #included: Registry[] = [];
  #searchOrder: Registry[] | undefined;
  #hookCount = 0;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  add(provider: Provider): void {
    const { key } = provider;
    if (provider.ifTaken === 'keep' && this.find(key) !== undefined) return;
    if (!this.#table.file(provider)) throw duplicateProvider(keyName(key));
    if (typeof key === 'object' && isProvisional(key)) this.#provisionalKeys.push(key);
    this.#record(provider);
  }

  addHook(hook: Hook): void {
    this.#hookCount++;
    this.#record(hook);
  }

  include(other: Registry): void {
    if (other === this || this.#included.includes(other)) return;
    this.#included.push(other);
    const reference = new WeakRef(this);
    other.#includers.add(reference);
    droppedIncluders.register(this, { includers: new WeakRef(other.#includers), reference });
    this.#record(other);
  }

  pushOverride(provider: Provider): void {
    this.#overrides.push(provider);
    this.#onChange();
  }

  popOverride(): void {
    this.#overrides.pop();
    this.#onChange();
  }

  /** The provider registered under exactly this key. */
  find(key: Key): Provider | undefined {
    if (this.#overrides.length === 0 && this.#included.length === 0) return this.#table.get(key);
    let found = this.#overrides.findLast((provider) => provider.key === key);
    for (const registry of this.#registries()) found ??= registry.#table.get(key);
    return found;
  }

  /** This one, and all that it includes. */
  moduleCount(): number {
    return this.#registries().length;
  }

  hasMulti(key: Key): boolean {
    return this.#registries().some((registry) => registry.#table.hasMulti(key));
  }

  /** The providers in effect, in order. Included ones stand where they were included. */
  providers(): Provider[] {
    const inEffect: Provider[] = [];
    this.#walk((entry, registry) => {
      if ('fn' in entry || !registry.#table.holds(entry)) return;
      const override = this.#overrides.findLast((provider) => provider.key === entry.key);
      if (override || entry.multi || registry === this || this.find(entry.key) === entry)
        inEffect.push(override ?? entry);
    });
    if (this.#overrides.length === 0) return inEffect;
    return [...new Set([...inEffect, ...this.#overrides.map(({ key }) => this.find(key)!)])];
  }

  /** Every provider that was ever added, replaced ones too. */
  history(): Provider[] {
    const providers: Provider[] = [];
    this.#walk((entry) => 'fn' in entry || providers.push(entry));
    return providers;
  }

  hooks(): Hook[] {
    const hooks: Hook[] = [];
    if (this.#registries().some((registry) => registry.#hookCount > 0))
      this.#walk((entry) => 'fn' in entry && hooks.push(entry));
    return hooks;
  }

  /** The keys of providers, overrides and hooks that may yet stand for another. */
  provisionalKeys(): Key[] {
    const others = [...this.#overrides, ...this.hooks()].map(({ key }) => key).filter(isProvisional);
    return [...others, ...this.#registries().flatMap((registry) => registry.#provisionalKeys)];
  }

  clashes(): Key[] {
    return this.#registries().flatMap((registry) => registry.#clashes);
  }

  /** Files providers anew if a class that one of their keys refers to has been loaded since. */
  dereferenceKeys(): boolean {
    let changed = false;
    for (const override of this.#overrides) override.key = dereference(override.key);
    for (const registry of this.#registries()) {
      if (registry.#provisionalKeys.every((key) => dereference(key) === key)) continue;
      registry.#refile();
      changed = true;
    }
    return changed;
  }

  /** Takes a copy of all that `source` has registered so far. */
  copy(source: Registry, copies = new Map<Registry, Registry>()): void {
    copies.set(source, this);
    for (const entry of source.#entries) {
      if (entry instanceof Registry) {
        if (!copies.has(entry)) new Registry(() => {}).copy(entry, copies);
        this.include(copies.get(entry)!);
      } else if ('fn' in entry) this.addHook(entry);
      else this.#entries.push(entry);
    }
    // Only the registry that is being forked has overrides that count.
    if (copies.keys().next().value === source)
      this.#entries.push(
        ...source.#overrides.map((provider) => ({ ...provider, ifTaken: 'replace' as const })),
      );
    this.#refile();
  }

  #refile(): void {
    this.#table = new ProviderTable();
    this.#provisionalKeys = [];
    this.#clashes = [];
    for (const entry of this.#entries) {
      if (entry instanceof Registry || 'fn' in entry) continue;
      entry.key = dereference(entry.key);
      if (!this.#table.file(entry)) this.#clashes.push(entry.key);
      if (isProvisional(entry.key)) this.#provisionalKeys.push(entry.key);
    }
    this.#announce();
  }

  #record(entry: Entry): void {
    this.#entries.push(entry);
    this.#announce();
  }

  #announce(told?: Set<Registry>): void {
    this.#searchOrder = undefined;
    this.#onChange();
    if (this.#includers.size === 0) return;
    const seen = (told ?? new Set()).add(this);
    for (const reference of this.#includers) {
      const includer = reference.deref();
      if (includer !== undefined && !seen.has(includer)) includer.#announce(seen);
    }
  }

  /** This one first, then those included, depth first and each once. */
  #registries(): Registry[] {
    if (this.#searchOrder !== undefined) return this.#searchOrder;
    const order = new Set<Registry>();
    const visit = (registry: Registry): void => {
      if (!order.has(registry) && order.add(registry)) registry.#included.forEach(visit);
    };
    visit(this);
    return (this.#searchOrder = [...order]);
  }

  #walk(visit: (entry: Provider | Hook, owner: Registry) => unknown, seen = new Set<Registry>()): void {
    seen.add(this);
    for (const entry of this.#entries) {
      if (!(entry instanceof Registry)) visit(entry, this);
      else if (!seen.has(entry)) entry.#walk(visit, seen);
    }
  }
}
