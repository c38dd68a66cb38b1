import type { AsyncLocalStorage } from 'node:async_hooks';
import { generate } from './building/compiled/generate.js';
import type { Injector } from './building/host.js';
import { Resolvers } from './building/resolvers.js';
import { invalidArgument } from './errors/usage.js';
import { Warnings } from './errors/warnings.js';
import { CallSites } from './injection/call-site.js';
import { callProvider } from './injection/functions.js';
import { HandlerLog } from './injection/handler-log.js';
import { injectMethods } from './injection/methods.js';
import type { ManagedContainer } from './management/host.js';
import type { Observers } from './management/observers.js';
import { isAvailable } from './planning/availability.js';
import type { ScopeValueNode } from './planning/node.js';
import { Plan } from './planning/plan.js';
import { type Slot, Slots } from './planning/slot.js';
import { AutoProviders } from './registry/auto-providers.js';
import { Registry } from './registry/registry.js';
import type { Settings } from './registry/settings.js';
import { Scope } from './scope.js';
import { createAsyncStorage } from './scopes/activity.js';
import { CallBackLog } from './scopes/call-back-log.js';
import { type Cell, isReady } from './scopes/cell.js';
import type { CallScope } from './injection/host.js';
import { levelAfter } from './scopes/open.js';
import { RegisteredValues } from './scopes/registered-values.js';
import { NO_LEVEL, ScopeState } from './scopes/scope-state.js';
import { Singletons } from './scopes/singletons.js';

const injector: Injector = { callProvider, injectMethods };

/** The inside of a configurator. It joins the folders of the core, each of which sees it through its own `host.ts`. */
export class Container implements ManagedContainer {
  readonly configurator: object;
  readonly settings: Settings;
  warnings: Warnings;
  readonly firstLevel: number;
  /** @internal Left out of the declarations, which would otherwise need Node's types. */
  readonly ambient: AsyncLocalStorage<ScopeState<this> | undefined> | undefined;
  readonly registry: Registry = new Registry(() => this.replan());
  readonly autoProviders: AutoProviders | undefined;
  readonly values = new RegisteredValues(this.registry);
  readonly resolvers: Resolvers;
  readonly injector = injector;
  readonly handlers: HandlerLog = new HandlerLog((key) => isAvailable(this.plan, key));
  readonly root: ScopeState<this>;
  callSites: CallSites;
  slots = new Slots();
  singletons = new Singletons();
  callBacks = new CallBackLog();
  observers: Observers | undefined = undefined;
  lastProvided: ScopeValueNode | undefined = undefined;
  #plan: Plan | undefined = undefined;

  constructor(configurator: object, settings: Settings) {
    this.configurator = configurator;
    this.settings = settings;
    this.warnings = new Warnings(settings.strict, settings.onWarning);
    this.firstLevel = levelAfter(settings.levels, NO_LEVEL);
    this.ambient = settings.ambient ? createAsyncStorage() : undefined;
    if (settings.ambient && this.ambient === undefined) {
      throw invalidArgument(
        'The ambient scope needs AsyncLocalStorage, which this runtime lacks.',
        'Leave { ambient: true } out.',
      );
    }
    this.autoProviders = settings.autoRegister ? new AutoProviders(settings, configurator) : undefined;
    this.resolvers = new Resolvers(this, settings.compile ? generate : undefined);
    this.callSites = new CallSites(this.resolvers);
    this.root = new ScopeState(this, undefined, NO_LEVEL);
  }

  get plan(): Plan {
    return (this.#plan ??= new Plan(this));
  }

  replan(): void {
    this.values.registryChanged();
    if (this.#plan === undefined) return;
    this.#plan = this.lastProvided = undefined;
    this.resolvers.clear();
  }

  builtSingleton(slot: Slot): Cell | undefined {
    const cell = this.singletons.get(slot);
    return cell !== undefined && isReady(cell.value) ? cell : undefined;
  }

  facadeOf(state: ScopeState): Scope {
    return new Scope(state as CallScope);
  }

  release(): void {
    this.slots = new Slots();
    this.singletons = new Singletons();
    this.callBacks = new CallBackLog();
    this.callSites = new CallSites(this.resolvers);
    this.replan();
    this.ambient?.disable();
  }
}
