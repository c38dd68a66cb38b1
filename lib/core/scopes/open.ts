import { checkOptionNames, invalidArgument } from '../errors/usage.js';
import type { ScopeHost } from './host.js';
import { NO_LEVEL, ScopeState } from './scope-state.js';
import { followSignal } from './signal.js';

/**
 * The options of `scope()`.
 *
 * @example
 * const session = di.scope({ level: 'session' });
 */
export interface ScopeOptions {
  /** One of the configurator's levels. By default the next one, skipping `session`. */
  readonly level?: string;
  /** Aborts `scope.signal`. It does not close the scope. */
  readonly signal?: AbortSignal;
}

const OPTION_NAMES = ['level', 'signal'];

export function openScope<Host extends ScopeHost>(
  parent: ScopeState<Host>,
  options?: ScopeOptions,
): ScopeState<Host> {
  const { container } = parent;
  const state =
    options === undefined ? new ScopeState(container, parent, nextLevel(parent)) : openWith(parent, options);
  container.observers?.scopeOpened(state);
  return state;
}

function openWith<Host extends ScopeHost>(parent: ScopeState<Host>, options: ScopeOptions): ScopeState<Host> {
  const mistake = checkOptionNames('scope', options, OPTION_NAMES);
  if (mistake !== undefined) throw mistake;
  const { level, signal } = options;
  if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
    throw invalidArgument(
      'The signal of a scope must be an AbortSignal.',
      'Pass controller.signal, not the controller.',
    );
  }
  const state = new ScopeState(
    parent.container,
    parent,
    level === undefined ? nextLevel(parent) : namedLevel(parent, level),
  );
  if (signal !== undefined) followSignal(state, signal);
  return state;
}

function nextLevel(parent: ScopeState): number {
  if (parent.parent === undefined) return parent.container.firstLevel;
  return parent.level === NO_LEVEL ? NO_LEVEL : levelAfter(parent.container.settings.levels, parent.level);
}

export function levelAfter(levels: readonly string[], level: number): number {
  const next = levels[level + 1] === 'session' ? level + 2 : level + 1;
  return next < levels.length ? next : NO_LEVEL;
}

function namedLevel(parent: ScopeState, name: string): number {
  const { levels } = parent.container.settings;
  const level = levels.indexOf(name);
  if (level < 0)
    throw invalidArgument(`There is no scope level ${name}.`, `The levels are: ${levels.join(', ')}.`);
  for (let above: ScopeState | undefined = parent; above !== undefined; above = above.parent) {
    if (above.level <= level) continue;
    throw invalidArgument(
      `A scope of level ${name} cannot be opened inside one of level ${levels[above.level]}, which it should outlive.`,
      'Open it on the root, or on a scope of a longer-lived level.',
    );
  }
  return level;
}
