// The wording of what can go wrong only while building or closing.
import type { Problem } from './failure.js';

export function providerFailed(name: string, cause: unknown): Problem {
  return {
    code: 'PROVIDER_FAILED',
    summary: `Building ${name} failed: ${describeThrown(cause)}`,
    hint: "The original error is this one's `cause`. Failures are not cached, so the next resolve tries again.",
    cause,
  };
}

export function asyncProvider(name: string): Problem {
  return {
    code: 'ASYNC_PROVIDER',
    summary: `${name} is built asynchronously and is not ready, so it cannot be resolved synchronously.`,
    hint: 'Use `await resolve(key)`, or build it beforehand: `await di.start()` builds every singleton.',
  };
}

export function notLoaded(name: string): Problem {
  return {
    code: 'ASYNC_PROVIDER',
    summary: `${name} needs a class or a constant that is imported only as a type, and that is not loaded yet.`,
    hint: 'Use `await resolve(key)`, call `await di.start()` first, or import it as a value and use it.',
  };
}

export function thenable(name: string): Problem {
  return {
    code: 'INVALID_PROVIDER',
    summary: `${name} has a \`then\` method, so a promise cannot carry it.`,
    hint: 'Use resolveSync(key), or getSync() on a lazy handle, or inject it into another provider.',
  };
}

export function scopeClosed(attempt: string, isRoot: boolean): Problem {
  return {
    code: 'SCOPE_CLOSED',
    summary: `Cannot ${attempt}: the ${isRoot ? 'container' : 'scope'} has been closed.`,
    hint: isRoot
      ? 'Finish all work before di.close().'
      : 'Await the work before its scope closes. Work that outlives a request needs its own scope: di.run(fn).',
  };
}

export function afterCommitDropped(): Problem {
  return {
    code: 'SCOPE_CLOSED',
    summary:
      'An afterCommit callback was dropped: it waits for the commit of a scope that has already ended.',
    hint: 'Await scope.run(step) before the request ends. Work that outlives a request needs its own scope: di.run(fn).',
  };
}

export function noScopeOfLevel(name: string, level: string): Problem {
  return {
    code: 'SCOPE_REQUIRED',
    summary: `${name} belongs to a scope of level ${level}, and there is none here.`,
    hint: `Open one with scope({ level: '${level}' }), and resolve from it or from a scope inside it.`,
  };
}

export function valueNotProvided(name: string): Problem {
  return {
    code: 'MISSING_PROVIDER',
    summary: `${name} is a scope value, and neither this scope nor one above it has been given it.`,
    hint:
      `Call scope.provide(${name}, value) before resolving, or ask for optional(${name}). ` +
      "A singleton's method has a scope of its own, not its caller's, unless { ambient: true } is set.",
  };
}

export function generatorMisuse(what: string): Problem {
  return {
    code: 'INVALID_PROVIDER',
    summary: `The function given as useGenerator ${what}.`,
    hint: 'It must be a generator that yields the instance exactly once.',
  };
}

export function missingMember(member: string): Problem {
  return {
    code: 'INVALID_PROVIDER',
    summary: `The object has no member called ${member}.`,
    hint: 'Check the name given to `init` or `useMethod`. A class for `useFactoryClass` needs a create() method.',
  };
}

export function unknownCase(name: string, known: readonly string[]): Problem {
  return {
    code: 'MISSING_PROVIDER',
    summary: `The selector of ${name} chose a case that it does not have.`,
    hint: `The known cases are: ${known.join(', ')}. Choose one of them, or add a \`default\`.`,
  };
}

export function schemaMismatch(name: string, issues: readonly string[]): Problem {
  return {
    code: 'INVALID_PROVIDER',
    summary: `The value of ${name} does not match its schema: ${issues.join('; ')}.`,
    hint: 'Correct the value, or the schema of its token.',
  };
}

export function closeTimedOut(timeout: number, running: readonly string[]): Problem {
  return {
    code: 'LIMIT_EXCEEDED',
    summary: `The scope was closed after ${timeout} ms with work still running: ${someOf(running)}.`,
    hint: 'Make the work stop when scope.signal aborts, or give close() a longer timeout.',
  };
}

export function startTimedOut(timeout: number, unfinished: readonly string[]): Problem {
  return {
    code: 'LIMIT_EXCEEDED',
    summary: `start() gave up after ${timeout} ms, with these still being built: ${someOf(unfinished)}.`,
    hint: 'Look for a factory or an init that never settles, or give start() a longer timeout.',
  };
}

function someOf(names: readonly string[]): string {
  return names.slice(0, 20).join(', ') + (names.length > 20 ? ` and ${names.length - 20} more` : '');
}

/** The work's own error comes first, so that a failed cleanup never hides it. */
export function closeFailed(
  failures: readonly unknown[],
  work: { error: unknown } | undefined,
): AggregateError {
  const message = `Closing the scope failed: ${failures.map(describeThrown).join('; ')}`;
  if (work === undefined || failures.includes(work.error)) return new AggregateError(failures, message);
  const both = `${message}\nThe work in it had already failed: ${describeThrown(work.error)}`;
  return new AggregateError([work.error, ...failures], both, { cause: work.error });
}

function describeThrown(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message || thrown.name;
  return typeof thrown === 'string' ? thrown : 'something that is not an Error was thrown';
}
