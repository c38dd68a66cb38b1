// Which scope answers for which object.
import type { Node } from '../planning/node.js';
import type { Slot } from '../planning/slot.js';
import type { Cell } from './cell.js';
import { ListIndex, LONG_LIST } from './list-index.js';
import type { ScopeState } from './scope-state.js';

export type CleanupGenerator = Iterator<unknown> | AsyncIterator<unknown>;

/** A generator to resume, the name of the instance's disposer, `true` for the `dispose` option, or `false` for none. */
export type Cleanup = CleanupGenerator | DisposerName | boolean;

/** In order of preference. */
export const DISPOSER_NAMES = [Symbol.asyncDispose, Symbol.dispose, 'dispose'] as const;

type DisposerName = (typeof DISPOSER_NAMES)[number];

/** An instance that a scope must commit or clean up, or must only keep others from cleaning up. */
export class Possession {
  readonly slot: Slot;
  readonly instance: unknown;
  /** The singleton that it is, or was built for. */
  readonly builtFor: Cell | undefined;
  readonly cleanup: Cleanup;
  uncommitted = false;
  next: Possession | undefined;

  constructor(
    slot: Slot,
    instance: unknown,
    builtFor: Cell | undefined,
    cleanup: Cleanup,
    next?: Possession,
  ) {
    this.slot = slot;
    this.instance = instance;
    this.builtFor = builtFor;
    this.cleanup = cleanup;
    this.next = next;
  }
}

/** The name of the disposer that an instance really has: a proxy may make up a method for any name. */
export function disposerOf(instance: unknown): DisposerName | false {
  if (!isObject(instance)) return false;
  const members = instance as Record<DisposerName, unknown>;
  try {
    // Reading is much faster than `in` where many classes pass, and settles it for most.
    if (!members[Symbol.asyncDispose] && !members[Symbol.dispose] && !members.dispose) return false;
  } catch {
    // A proxy may throw on a name that it lacks.
  }
  if (Symbol.asyncDispose in members && typeof members[Symbol.asyncDispose] === 'function')
    return Symbol.asyncDispose;
  if (Symbol.dispose in members && typeof members[Symbol.dispose] === 'function') return Symbol.dispose;
  return 'dispose' in members && typeof members.dispose === 'function' && 'dispose';
}

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/**
 * Takes on an instance that a constructor or a factory gave, unless it needs nothing. A caller that has looked
 * for its disposer passes that.
 */
export function adopt(
  state: ScopeState,
  node: Node,
  instance: unknown,
  builtFor: Cell | undefined,
  disposer?: DisposerName | false,
): Possession | undefined {
  const slot = node.slot!;
  const { dispose, commit, kind, target } = slot.provider;
  let cleanup = typeof dispose === 'function' || (disposer ?? disposerOf(instance));
  if (cleanup === false && commit === undefined) return undefined;

  // A registered value is cleaned up last, whether or not it was ever resolved.
  if (dispose === false || kind === 'value') cleanup = false;
  if (
    cleanup !== false &&
    isObject(instance) &&
    !(kind === 'class' && instance instanceof (target as Function))
  ) {
    const claim = claimOn(state, instance);
    if (claim === 'cleaned' || (cleanup !== true && (claim === 'known' || isFixedArgument(node, instance))))
      cleanup = false;
  }
  const possession = possess(state, slot, instance, builtFor, cleanup);
  // With a shortcut there is no further step that could fail.
  if (commit !== undefined && possession !== undefined) possession.uncommitted = node.shortcut !== undefined;
  return possession;
}

export function possess(
  state: ScopeState,
  slot: Slot,
  instance: unknown,
  builtFor: Cell | undefined,
  cleanup: Cleanup,
): Possession | undefined {
  // The root keeps only what belongs to a singleton. The rest is the caller's.
  if (state.parent === undefined && builtFor === undefined) return undefined;
  return (state.possessions = new Possession(slot, instance, builtFor, cleanup, state.possessions));
}

export function disown(state: ScopeState, possession: Possession): void {
  if (state.extras?.possessionIndex !== undefined) state.extras.possessionIndex = undefined;
  if (state.possessions === possession) state.possessions = possession.next;
  else
    for (let newer = state.possessions; newer !== undefined; newer = newer.next)
      if (newer.next === possession) newer.next = possession.next;
}

function isFixedArgument(node: Node, instance: object): boolean {
  return node.dependencies!.some(
    (dependency) => dependency.kind === 'constant' && dependency.value === instance,
  );
}

/** Whether this scope or one above it already has the object, and whether it will clean it up. */
function claimOn(start: ScopeState, object: object): 'none' | 'known' | 'cleaned' {
  const values = start.container.registeredValues();
  const registered = values.size === 0 ? undefined : values.get(object);
  if (registered === true) return 'cleaned';
  let isKnown = registered === false || object === start.container.configurator;
  for (let state: ScopeState | undefined = start; state !== undefined; state = state.parent) {
    if (state.extras?.formerlyOwned?.has(object)) return 'cleaned';
    const possession = findPossession(state, object);
    if (possession !== undefined && possession.cleanup !== false) return 'cleaned';
    isKnown ||= possession !== undefined || object === state.scope || isCached(state, object);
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

/** Keeps what a closing scope has from being claimed by work that it no longer waits for. */
export function rememberOwned(state: ScopeState): void {
  const owned = state.extras?.formerlyOwned;
  if (owned === undefined) return;
  for (const { instance } of listPossessions(state)) if (isObject(instance)) owned.add(instance);
  for (let cell = state.cells; cell !== undefined; cell = cell.next)
    if (isObject(cell.value)) owned.add(cell.value);
}

export function listPossessions(state: ScopeState): Possession[] {
  const possessions: Possession[] = [];
  for (let possession = state.possessions; possession !== undefined; possession = possession.next)
    possessions.push(possession);
  return possessions;
}

/** Makes the scope's list hold exactly these, in this order. */
export function replacePossessions(state: ScopeState, possessions: readonly Possession[]): void {
  for (const [index, possession] of possessions.entries()) possession.next = possessions[index + 1];
  state.possessions = possessions[0];
  if (state.extras !== undefined) state.extras.possessionIndex = undefined;
}
