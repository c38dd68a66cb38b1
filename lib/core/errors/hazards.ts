// The wording of what warns, and is refused under `strict`.
import type { Problem } from './failure.js';

export function hiddenParameters(name: string, place: string): Problem {
  return {
    code: 'HIDDEN_PARAMETERS',
    summary:
      `The handler ${name}${place && ` at ${place}`} takes (...args), so it is given all of the framework's arguments. ` +
      'If it wraps a function with a Dependency() marker, `next` or the lock token takes the place of that ' +
      'dependency, and a guard such as CurrentUser never runs.',
    hint:
      'Wrap the other way round, traced(handler(fn)) or traced(jobProcessor(di, fn)), or list the dependencies: ' +
      'injected([CurrentUser], traced(fn)). If it has no marker, say so with injected([], traced(fn)).',
  };
}
