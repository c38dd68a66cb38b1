import type { Slot } from '../planning/slot.js';
import type { Cell } from './cell.js';

export type CleanupGenerator = Iterator<unknown> | AsyncIterator<unknown>;

/** In order of preference. */
export const DISPOSER_NAMES = [Symbol.asyncDispose, Symbol.dispose, 'dispose'] as const;

export type DisposerName = (typeof DISPOSER_NAMES)[number];

/** A generator to resume, the name of the instance's disposer, `true` for the `dispose` option, or `false` for none. */
export type Cleanup = CleanupGenerator | DisposerName | boolean;

/**
 * An instance that a scope must commit or clean up, or must only keep others from cleaning up. A scope's resources
 * form a list, the newest first.
 */
export class Resource {
  readonly slot: Slot;
  readonly instance: unknown;
  /** The cell of the singleton that it is, or was built for. */
  readonly forSingleton: Cell | undefined;
  readonly cleanup: Cleanup;
  uncommitted = false;
  next: Resource | undefined;

  constructor(
    slot: Slot,
    instance: unknown,
    forSingleton: Cell | undefined,
    cleanup: Cleanup,
    next?: Resource,
  ) {
    this.slot = slot;
    this.instance = instance;
    this.forSingleton = forSingleton;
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

/** The same for an instance that is built once. `Reflect` spares the engine filling its inline caches for a new shape. */
export function disposerOfSingleton(instance: unknown): DisposerName | false {
  if (!isObject(instance)) return false;
  const { has } = Reflect;
  const mayHaveOne =
    has(instance, Symbol.asyncDispose) || has(instance, Symbol.dispose) || has(instance, 'dispose');
  return mayHaveOne && disposerOf(instance);
}

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}
