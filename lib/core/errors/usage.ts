import { filesOfCopies } from './copies.js';
import type { DependencyError } from './dependency-error.js';
import { errorOf, plainStop } from './failure.js';
import { nearName } from './near-names.js';

/** For a call that can never be right. `subject` names the key that it was about. */
export function invalidArgument(summary: string, hint: string, subject?: string): DependencyError {
  return errorOf({ code: 'INVALID_PROVIDER', summary, hint }, subject ? [plainStop(subject)] : []);
}

/** The error for options that are not an object of these names, if they are not. */
export function checkOptionNames(
  call: string,
  options: unknown,
  known: readonly string[],
): DependencyError | undefined {
  const hint = `Write ${call}({ ${known.join(', ')} }), with any of them left out.`;
  if (typeof options !== 'object' || options === null || options instanceof Error)
    return invalidArgument(`${call}() takes an object of options.`, hint);
  for (const name in options) {
    if (known.includes(name)) continue;
    const near = nearName(name, known);
    return invalidArgument(`${call}() has no option ${name}.`, near ? `Did you mean ${near}?` : hint);
  }
  return undefined;
}

/** The error for a timeout that is not a number of milliseconds, if it is not. */
export function checkTimeout(call: string, timeout: unknown): DependencyError | undefined {
  if (timeout === undefined || (typeof timeout === 'number' && timeout >= 0)) return undefined;
  return invalidArgument(
    `The timeout of ${call}() must be a number of milliseconds.`,
    'Pass 0 or more, or Infinity.',
  );
}

export function duplicateProvider(name: string): DependencyError {
  const hint =
    'Add { override: true } to replace it, { ifAbsent: true } to keep it, or { multi: true } to have several.';
  return errorOf({ code: 'DUPLICATE_PROVIDER', summary: `${name} is already registered.`, hint }, [
    plainStop(name),
  ]);
}

export function notAScopeValue(name: string): DependencyError {
  return invalidArgument(
    `${name} is not a scope value, so it cannot be provided.`,
    `Declare it first, with di.addScopeValue(${name}), and register it in no other way.`,
    name,
  );
}

export function providedTwice(name: string): DependencyError {
  const summary = `This scope has already been given its ${name}.`;
  const hint = 'Open a child scope to provide another.';
  return errorOf({ code: 'DUPLICATE_PROVIDER', summary, hint }, [plainStop(name)]);
}

export function providedToRoot(name: string): DependencyError {
  const summary = `${name} cannot be provided to the root, where every request would share it.`;
  const hint = 'Provide it to a scope from di.scope(), or register it with addSingleton and useValue.';
  return errorOf({ code: 'SCOPE_REQUIRED', summary, hint }, [plainStop(name)]);
}

/** Goes before the usual hint, since a second copy is the likelier cause and the harder one to see. */
function withCopies(hint: string): string {
  const files = filesOfCopies();
  if (files.length < 2) return hint;
  return [
    `There are ${files.length} copies of scopewire in this process, and a container knows only its own copy's functions:`,
    ...files.map((file) => `  ${file}`),
    'Make every package use one: see `npm ls scopewire`, run `npm dedupe`, and let libraries have it as a peer. ' +
      'A file listed twice was loaded again, as after jest.resetModules().',
    `If that is not the cause: ${hint}`,
  ].join('\n');
}

export function strayMarker(name: string): DependencyError {
  return invalidArgument(
    `Dependency(${name}) was evaluated outside an injected call.`,
    withCopies(
      'It works as the whole default of a parameter: of a function called through resolve(fn) or run(fn), or of the ' +
        'constructor or an async method, other than a generator, of an instance that the container built and that is not frozen. In a direct call, pass the ' +
        'argument. If a compiler has rewritten your async functions, compile to ES2017 or later. ' +
        'For a constructor, import Dependency under its own name, and if the provider may give undefined, use `static inject`.',
    ),
    name,
  );
}

export const MARKER_NEEDS_KEY =
  'Name one, as in Dependency(Mailer), or turn on the type transform: node --import scopewire/register. ' +
  'If you did name one, it is undefined here: look for an import cycle.';

export function markerWithoutKey(): DependencyError {
  return invalidArgument('Dependency() was given no key.', MARKER_NEEDS_KEY);
}

export function calledDirectly(name: string): DependencyError {
  return invalidArgument(
    `${name} was made with injected(), so it cannot be called directly.`,
    withCopies('Call what `await scope.resolve(fn)` returns, or use di.run(fn, ...args).'),
    name,
  );
}

export function syncGeneratorInScope(call: string): DependencyError {
  return invalidArgument(
    `${call} returned a generator, whose body would run after its scope had closed.`,
    'Make it an async generator, `async function*`, which keeps its scope open until it ends.',
  );
}
