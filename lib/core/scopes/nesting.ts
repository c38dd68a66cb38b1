// Which scopes are steps of a larger unit of work, and which only live inside a session or a tenant.
import { NO_LEVEL, type ScopeState } from './scope-state.js';

/**
 * `step`: its parent is a request, a job or a step of one. `outermost`: its parent outlives many such. `unknown`: the
 * application's own levels do not tell which.
 */
export type Nesting = 'step' | 'outermost' | 'unknown';

export function nestingOf({ parent, container }: ScopeState): Nesting {
  if (parent?.parent === undefined) return 'outermost';
  if (parent.level === NO_LEVEL) return 'step';
  const { levels } = container.settings;
  if (levels[parent.level] === 'session') return 'outermost';
  const request = levels.indexOf('request');
  if (request >= 0) return parent.level >= request ? 'step' : 'outermost';
  return parent.level === levels.length - 1 ? 'step' : 'unknown';
}
