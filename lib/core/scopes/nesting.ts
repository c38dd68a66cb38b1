// Which scopes are steps of a larger unit of work, and which only live inside a session or a tenant.
import { NO_LEVEL, type ScopeState } from './scope-state.js';

/** `work`: a request, a job or a step of one. `lasting`: it outlives many of those. `unknown`: nothing tells which. */
export type Role = 'work' | 'lasting' | 'unknown';

export function roleOf(state: ScopeState): Role {
  if (state.parent === undefined) return 'lasting';
  if (state.level === NO_LEVEL || isAdapters(state)) return 'work';
  const { levels } = state.container.settings;
  const request = levels.indexOf('request');
  const isSession = levels[state.level] === 'session';
  if (!isSession && state.level >= (request < 0 ? levels.length - 1 : request)) return 'work';
  if (state.runningWork().some(({ ownsScope }) => ownsScope)) return 'work';
  return isSession || request >= 0 ? 'lasting' : 'unknown';
}

/** What its parent is to a scope. It is a step if that is `work`. */
export function parentRoleOf(state: ScopeState): Role {
  const parent = state.parent!;
  const role = roleOf(parent);
  if (role === 'lasting') return role;
  // So a test can roll back all that its requests write.
  if (parent.outcome?.isRollbackOnly) return 'work';
  // No adapter commits the parent that it was given.
  return isAdapters(state) ? 'unknown' : role;
}

function isAdapters(state: ScopeState): boolean {
  return state.reporter !== undefined;
}
