import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Warnings } from '../errors/warnings.js';
import type { ScopeValueNode } from '../planning/node.js';
import type { Plan } from '../planning/plan.js';
import type { Slot, Slots } from '../planning/slot.js';
import type { Settings } from '../registry/settings.js';
import type { CallBackLog } from './call-back-log.js';
import type { RegisteredValues } from './registered-values.js';
import type { ScopeState, WorkError } from './scope-state.js';
import type { Singletons } from './singletons.js';

/** What scopes need of their container. */
export interface ScopeHost {
  readonly configurator: object;
  readonly settings: Settings;
  readonly warnings: Warnings;
  readonly root: ScopeState<this>;
  /** The level of a scope that is opened on the root. */
  readonly firstLevel: number;
  /** @internal Left out of the declarations, which would otherwise need Node's types. */
  readonly ambient: AsyncLocalStorage<ScopeState<this> | undefined> | undefined;
  readonly plan: Plan;
  readonly slots: Slots;
  readonly singletons: Singletons;
  readonly values: RegisteredValues;
  readonly callBacks: CallBackLog;
  /** The scope value that was provided last. Most applications have just one. It is dropped with the plan. */
  lastProvided: ScopeValueNode | undefined;
  /** Present only while someone listens. */
  readonly observers: ScopeObserver | undefined;
  /** Makes the `Scope` that users hold. */
  facadeOf(state: ScopeState): object;
  /** Lets go of the singletons, once the root has closed. */
  release(): void;
}

export interface ScopeObserver {
  /** The time for `startedAt`. */
  now(): number;
  scopeOpened(state: ScopeState): void;
  scopeClosed(state: ScopeState, failed: WorkError | undefined): void;
  /** Reports a hook that has ended. */
  hookEnded(
    type: 'committed' | 'cleaned',
    state: ScopeState,
    slot: Slot,
    startedAt: number,
    failed?: WorkError,
  ): void;
}
