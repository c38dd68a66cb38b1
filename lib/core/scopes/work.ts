// The work that keeps a scope open, and what a scope still serves once it has begun to close.
import { errorOf, plainStop } from '../errors/failure.js';
import { scopeClosed } from '../errors/run-problems.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { currentBuild, isInsideResolve } from './activity.js';
import { Phase, type ScopeState, type Work } from './scope-state.js';

/** A draining scope serves only the work that it is waiting for. */
export function acceptsWork(state: ScopeState): boolean {
  if (state.phase !== Phase.draining) return state.phase === Phase.open;
  for (let work = state.work; work !== undefined; work = work.nextWork)
    if (work.kind !== 'build') return true;
  return isInsideResolve() || currentBuild() !== undefined;
}

/**
 * For a lazy handle or an injected method. Running work may be the caller, and there is no telling, so these
 * serve for as long as any is left.
 */
export function servesItsInstances(state: ScopeState): boolean {
  if (state.phase !== Phase.draining) return state.phase === Phase.open;
  return state.work !== undefined || state.firstChild !== undefined;
}

export function closedError(state: ScopeState, attempt: string, key?: Key): Error {
  const path = key === undefined ? [] : [plainStop(keyName(key))];
  return errorOf(
    scopeClosed([attempt, path[0]?.name].filter(Boolean).join(' '), state.parent === undefined),
    path,
  );
}

/** Keeps a scope open, and resolving, until it is released. */
export class Hold implements Work {
  previousWork: Work | undefined = undefined;
  nextWork: Work | undefined = undefined;
  #state: ScopeState | undefined;
  readonly #label: string | (() => string);

  constructor(state: ScopeState, label: string | (() => string)) {
    this.#state = state;
    this.#label = label;
    state.addWork(this);
  }

  get kind(): 'hold' {
    return 'hold';
  }

  get label(): string {
    try {
      return typeof this.#label === 'function' ? this.#label() : this.#label;
    } catch {
      return 'a hold whose label could not be read';
    }
  }

  release(): void {
    this.#state?.removeWork(this);
    this.#state = undefined;
  }
}
