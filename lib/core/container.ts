import type { AsyncLocalStorage } from 'node:async_hooks';
import { invalidArgument } from './errors/usage.js';
import { Warnings } from './errors/warnings.js';
import type { CallSite } from './execution/call-site.js';
import { baseOf } from './keys/generic.js';
import { type Key, Token } from './keys/key.js';
import type { Observers } from './observing/observers.js';
import type { Node } from './planning/node.js';
import { Plan, type PlanSource } from './planning/plan.js';
import { type Slot, Slots } from './planning/slot.js';
import { isClass } from './reflection/classes.js';
import { toProvider } from './registry/normalise.js';
import type { Provider } from './registry/provider.js';
import { Registry } from './registry/registry.js';
import type { Settings } from './registry/settings.js';
import { createAsyncStorage } from './scopes/activity.js';
import { levelAfter } from './scopes/open.js';
import { Possession } from './scopes/ownership.js';
import { Scope } from './scopes/scope.js';
import { NO_LEVEL, ScopeState } from './scopes/scope-state.js';

const NO_NODES: ReadonlyMap<unknown, Node> = new Map();

/** The inside of a configurator: what its scopes share. */
export class Container implements PlanSource {
  readonly configurator: object;
  readonly settings: Settings;
  readonly warnings: Warnings;
  readonly levels: readonly string[];
  /** The level of a scope opened on the root. */
  readonly firstLevel: number;
  readonly compile: boolean;
  /** @internal Left out of the declarations, which would otherwise need Node's types. */
  readonly ambient: AsyncLocalStorage<ScopeState | undefined> | undefined;
  readonly scopeKey: Key = Scope;
  readonly registry: Registry = new Registry(() => this.replan());
  readonly root: ScopeState;
  /** By the source text of the function. */
  readonly callSites = new Map<string, CallSite>();
  /** Registered values that are not this container's to dispose of. */
  readonly borrowedValues = new Set<Provider>();
  /** What has been asked for from inside a resolve. Through a closure, it is not known by whom. */
  readonly askedByUnknown = new Set<Key>();
  slots = new Slots();
  observers: Observers | undefined = undefined;

  // All that follows goes with the plan.
  /** Changes whenever the plan is dropped. */
  version = 0;
  /** The plan's nodes, at hand for the hot path. */
  nodes = NO_NODES;
  lastProvided: { readonly key: Key; readonly slot: Slot; readonly hasSchema: boolean } | undefined =
    undefined;
  #plan: Plan | undefined = undefined;
  #values: Map<unknown, boolean> | undefined = undefined;
  readonly #autoProviders = new WeakMap<Function, Provider>();

  constructor(configurator: object, settings: Settings) {
    this.configurator = configurator;
    this.settings = settings;
    this.warnings = new Warnings(settings.strict, settings.onWarning);
    this.levels = settings.levels;
    this.firstLevel = levelAfter(settings.levels, NO_LEVEL);
    this.compile = settings.compile;
    this.ambient = settings.ambient ? createAsyncStorage() : undefined;
    if (settings.ambient && this.ambient === undefined) {
      throw invalidArgument(
        'The ambient scope needs AsyncLocalStorage, which this runtime lacks.',
        'Leave { ambient: true } out.',
      );
    }
    this.root = new ScopeState(this, undefined, NO_LEVEL);
  }

  get plan(): Plan {
    if (this.#plan === undefined) {
      const plan = new Plan(this);
      this.#plan = plan;
      this.nodes = plan.nodes;
    }
    return this.#plan;
  }

  /** Drops the plan. Instances stay, since they are kept by slot. */
  replan(): void {
    this.#values = undefined;
    if (this.#plan === undefined) return;
    this.version++;
    this.nodes = NO_NODES;
    this.#plan = this.lastProvided = undefined;
  }

  facadeOf(state: ScopeState): Scope {
    return new Scope(state);
  }

  autoProvider(key: Key): Provider | undefined {
    if (!this.settings.autoRegister) return undefined;
    const type = baseOf(key);
    const isPlainForm = type === key || (key as { form?: string }).form === 'generic';
    if (!isPlainForm || typeof type !== 'function' || type instanceof Token || !isClass(type))
      return undefined;
    if (!this.#autoProviders.has(type))
      this.#autoProviders.set(type, toProvider(this.settings, 'transient', type));
    return this.#autoProviders.get(type);
  }

  /** Each value given with `useValue`, and whether it has a cleanup. */
  registeredValues(): ReadonlyMap<unknown, boolean> {
    if (this.#values === undefined) {
      this.#values = new Map();
      for (const { kind, target, dispose } of [...this.registry.history(), ...this.registry.providers()]) {
        if (kind === 'value')
          this.#values.set(target, this.#values.get(target) === true || typeof dispose === 'function');
      }
    }
    return this.#values;
  }

  /** The cleanups of registered values, each object once and the latest first. */
  valuesToCleanUp(
    providers: readonly Provider[] = [...this.registry.history(), ...this.registry.providers()],
  ): Possession[] {
    const byValue = new Map<unknown, Possession>();
    for (const provider of providers) {
      const { kind, key, target, dispose } = provider;
      if (kind !== 'value' || !dispose || this.borrowedValues.has(provider)) continue;
      const possession = new Possession(this.slots.of(provider, key), target, undefined, true);
      byValue.set(Object(target) === target ? target : provider, possession);
    }
    return [...byValue.values()].reverse();
  }

  /** Lets go of the singletons, once the root has closed. */
  release(): void {
    this.slots = new Slots();
    this.callSites.clear();
    this.replan();
    this.ambient?.disable();
  }
}
