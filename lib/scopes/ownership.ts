// Which scope answers for which object.
import type { Slot } from '../planning/slot.js';
import type { Cell } from './cell.js';
import { ListIndex, LONG_LIST } from './list-index.js';
import type { ScopeState } from './scope-state.js';

export type CleanupGenerator = Iterator<unknown> | AsyncIterator<unknown>;

/** An instance that a scope must commit or clean up, or must only keep others from cleaning up. */
export class Possession {
  declare readonly slot: Slot;
  declare readonly instance: unknown;
  /** The singleton that it is, or was built for. */
  declare readonly builtFor: Cell | undefined;
  /** A generator to resume, or whether there is a disposer to call. */
  declare cleanup: CleanupGenerator | boolean;
  declare uncommitted: boolean;
  declare next: Possession | undefined;

  constructor(
    slot: Slot,
    instance: unknown,
    builtFor: Cell | undefined,
    cleanup: CleanupGenerator | boolean,
    next: Possession | undefined,
  ) {
    this.slot = slot;
    this.instance = instance;
    this.builtFor = builtFor;
    this.cleanup = cleanup;
    this.uncommitted = false;
    this.next = next;
  }
}

type MaybeDisposable = Partial<
  Record<typeof Symbol.asyncDispose | typeof Symbol.dispose | 'dispose', unknown>
>;

export function disposerOf(instance: unknown): Function | undefined {
  if (!isObject(instance)) return undefined;
  const candidate = instance as MaybeDisposable;
  const disposer = candidate[Symbol.asyncDispose] ?? candidate[Symbol.dispose] ?? candidate.dispose;
  return typeof disposer === 'function' ? disposer : undefined;
}

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** The root keeps only what belongs to a singleton. The rest is the caller's. */
export function keepsPossessions(state: ScopeState, builtFor: Cell | undefined): boolean {
  return state.parent !== undefined || builtFor !== undefined;
}

/** Takes on an instance that a constructor or a factory gave, unless it needs nothing. */
export function adopt(
  state: ScopeState,
  slot: Slot,
  instance: unknown,
  builtFor: Cell | undefined,
): Possession | undefined {
  const { dispose, commit, kind, target } = slot.provider;
  const hasOption = typeof dispose === 'function';
  const hasDisposer = hasOption || disposerOf(instance) !== undefined;
  if (!hasDisposer && commit === undefined) return undefined;

  // A registered value is cleaned up last, whether or not it was ever resolved.
  let cleanup = hasDisposer && dispose !== false && kind !== 'value';
  if (cleanup && isObject(instance) && !(kind === 'class' && instance instanceof (target as Function))) {
    const claim = claimOn(state, instance);
    cleanup = claim === 'none' || (claim === 'known' && hasOption);
  }
  return possess(state, slot, instance, builtFor, cleanup);
}

export function possess(
  state: ScopeState,
  slot: Slot,
  instance: unknown,
  builtFor: Cell | undefined,
  cleanup: CleanupGenerator | boolean,
): Possession | undefined {
  if (!keepsPossessions(state, builtFor)) return undefined;
  return (state.possessions = new Possession(slot, instance, builtFor, cleanup, state.possessions));
}

/** Whether this scope or one above it already has the object, and whether it will clean it up. */
function claimOn(start: ScopeState, object: object): 'none' | 'known' | 'cleaned' {
  const registered = start.container.registeredValues().get(object);
  if (registered === true) return 'cleaned';
  let isKnown = registered === false;
  for (let state: ScopeState | undefined = start; state !== undefined; state = state.parent) {
    const possession = findPossession(state, object);
    if (possession !== undefined && possession.cleanup !== false) return 'cleaned';
    isKnown ||= possession !== undefined || isCached(state, object);
  }
  return isKnown ? 'known' : 'none';
}

/** The possession that cleans the object up, or else any that has it. */
function findPossession(state: ScopeState, object: object): Possession | undefined {
  let found: Possession | undefined;
  let steps = 0;
  for (let possession = state.possessions; possession !== undefined; possession = possession.next) {
    if (++steps === LONG_LIST) {
      const index = (state.more().possessionIndex ??= new ListIndex<unknown, Possession>(
        (link) => link.instance,
        isCleaned,
      ));
      return index.find(state.possessions, object);
    }
    if (possession.instance === object && (found === undefined || isCleaned(possession))) found = possession;
  }
  return found;
}

function isCleaned(possession: Possession): boolean {
  return possession.cleanup !== false;
}

/** Scope values are the only cached disposables with no possession. */
function isCached(state: ScopeState, object: object): boolean {
  for (let cell = state.cells; cell !== undefined; cell = cell.next) if (cell.value === object) return true;
  return false;
}

export function listPossessions(state: ScopeState): Possession[] {
  const possessions: Possession[] = [];
  for (let possession = state.possessions; possession !== undefined; possession = possession.next)
    possessions.push(possession);
  return possessions;
}

/** Makes the scope's list hold exactly these, in this order. */
export function replacePossessions(state: ScopeState, possessions: readonly Possession[]): void {
  state.possessions = chain(possessions);
  if (state.extras !== undefined) state.extras.possessionIndex = undefined;
}

export function chain(possessions: readonly Possession[]): Possession | undefined {
  for (const [index, possession] of possessions.entries()) possession.next = possessions[index + 1];
  return possessions[0];
}
