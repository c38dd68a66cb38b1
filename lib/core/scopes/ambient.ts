import type { ScopeState } from './scope-state.js';

/** Whether code that runs now would find this scope as the ambient one. The root counts when there is none. */
export function isCurrent(state: ScopeState): boolean {
  const { ambient } = state.container;
  return ambient === undefined || (ambient.getStore() ?? state.container.root) === state;
}

/** Calls a function with this as the ambient scope, or with none for the root. */
export function makeCurrent<A extends unknown[], R>(state: ScopeState, fn: (...args: A) => R, ...args: A): R {
  return isCurrent(state) ? fn(...args) : state.container.ambient!.run(state.parent && state, fn, ...args);
}
