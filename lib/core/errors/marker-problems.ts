// The wording of what is found, or cannot be found, in markers and handlers before they are called.
import type { Problem } from './failure.js';
import type { Living } from './plan-problems.js';
import { MARKER_NEEDS_KEY } from './usage.js';

const REASONS = {
  'other-callee':
    'its default calls a function that may be a marker. If it is one, write Dependency(key) under that name, and check code that is not minified',
  'computed-key':
    'its key is computed. Name a class or a token, or compute the key once into a constant outside the function',
  'part-of-default': 'Dependency(key) is only a part of its default. Make it the whole default',
  'computed-pattern': 'a pattern up to it has a computed name. Destructure that in the body',
  rewritten: 'a compiler has rewritten the async function. Compile to ES2017 or later',
  unevaluated:
    'its default gave no key. Declare the key before the check runs, and take Dependency from the copy of scopewire that made the container. If this Dependency is a function of your own, rename it: the check calls what has such a default',
  hidden:
    'it is bound or native, which hides its parameters. Pass the function itself, or list its keys with injected()',
  wrapped:
    'a decorator or a stub has replaced it, and that is never run by a check. Take its dependencies in the constructor, or in a method that is not wrapped',
  constructor:
    'a default may be a marker that is renamed or destructured. If so, write a plain parameter = Dependency(key)',
  rest: 'it takes (...args) or passes its arguments on, as a wrapper does. Ask about the function inside, or about its class',
  'no-method':
    'no class shows this method before an instance is built. Check its spelling, and declare it as a method, not as a field, of the class that is registered',
  'not-injected':
    'only an async method that is no generator is injected, so its markers throw unless each caller passes the arguments. Make it such a method, or give it to handler',
} as const;

export type Reason = keyof typeof REASONS;

/** `parameter` is empty where the whole function is meant. */
export function notChecked(place: string, parameter: string, reason: Reason): string {
  return `${place}${parameter && `, parameter ${parameter}`}: ${REASONS[reason]}.`;
}

export function uncertainAnswer(
  dependent: string,
  dependency: string,
  unchecked: readonly string[],
): Problem {
  return {
    code: 'UNCHECKED_MARKER',
    summary: `dependsOn(${dependent}, ${dependency}) is false only as far as it can see. It could not check:`,
    hint: unchecked.map((line) => `  ${line}`).join('\n'),
  };
}

export function markerWithoutKeyAt(place: string, parameter: string): Problem {
  return {
    code: 'INVALID_PROVIDER',
    summary: `The Dependency() of ${place}, parameter ${parameter}, is given no key.`,
    hint: MARKER_NEEDS_KEY,
  };
}

/** `open` are the levels that the call's scope and those above it can have. */
export function levelOutOfReach(call: string, open: readonly string[], { name, level }: Living): Problem {
  const has = open.length === 0 ? 'with no level' : `of level ${open.join(' or ')}`;
  return {
    code: 'SCOPE_REQUIRED',
    summary: `${name} belongs to a scope of level ${level}, but ${call} has only a scope ${has}.`,
    hint:
      `Change the level of ${name}, or resolve it from a scope({ level: '${level}' }). ` +
      'For a route or a job, the options `parent` and `level` say where its scope opens.',
  };
}

export function valueOutOfReach(call: string, name: string, isJob: boolean): Problem {
  const [why, fix] = isJob
    ? ['runs as a job', 'Provide it in the `setup` option of jobProcessor']
    : ["is a singleton's method, with a scope of its own", 'Make its class scoped, or set { ambient: true }'];
  return {
    code: 'MISSING_PROVIDER',
    summary: `${call} ${why}, so nothing provides the scope value ${name} that it needs.`,
    hint: `${fix}, or do without what needs it, or ask for optional(${name}).`,
  };
}
