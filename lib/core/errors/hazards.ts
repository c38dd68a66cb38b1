// The wording of what warns, and is refused under `strict`.
import type { Problem } from './failure.js';

export function unwrappedHandler(name: string, route: string | undefined): Problem {
  return {
    code: 'UNWRAPPED_HANDLER',
    summary:
      `The handler ${name}${route ? ` of ${route}` : ''} has a Dependency() marker, and is not wrapped in handler(). ` +
      'An argument of the framework, such as `next`, takes the place of that dependency, and a guard such as ' +
      'CurrentUser never runs.',
    hint: 'Give the framework handler(fn) in place of fn.',
  };
}

export function hiddenParameters(name: string, place: string): Problem {
  return {
    code: 'HIDDEN_PARAMETERS',
    summary:
      `The handler ${name}${place && ` at ${place}`} takes (...args), or passes on all of the framework's arguments. ` +
      'If it wraps a function with a Dependency() marker, `next` or the lock token takes the place of that ' +
      'dependency, and a guard such as CurrentUser never runs.',
    hint:
      'Wrap the other way round, traced(handler(fn)) or traced(jobProcessor(di, fn)), or list the dependencies: ' +
      'injected([CurrentUser], traced(fn)). If it has no marker, say so with injected([], traced(fn)).',
  };
}

export function separateCommit(call: string, provider: string): Problem {
  return {
    code: 'SEPARATE_COMMIT',
    summary:
      `${call} belongs to no scope, so each call gets a ${provider} of its own. Called during a request, it commits ` +
      'even if the request rolls back, and needs a second connection, which can deadlock a pool.',
    hint:
      `To share the caller's, make its class scoped, pass ${provider} as an argument, or set { ambient: true }. ` +
      'If a separate one is meant, take it inside di.run(fn), or set { ambient: false }.',
  };
}

export function commitAfterError(errorHandler: string): Problem {
  return {
    code: 'COMMIT_AFTER_ERROR',
    summary:
      `The error handler ${errorHandler} answers a plain handler's error with a status that commits, such as a ` +
      'redirect. What was written before the error is then saved, though the work is half done.',
    hint:
      'Wrap the error handler in handler(), and the request rolls back. ' +
      'If the writes are meant to stay, await scopeOf(req).commit() before it answers.',
  };
}

export function skippedCleanup(name: string): Problem {
  return {
    code: 'SKIPPED_CLEANUP',
    summary:
      `The generator of ${name} has code after its yield and no finally. When the work fails, its error is thrown in ` +
      'at the yield, so that cleanup never runs.',
    hint:
      'Write try { yield instance; } finally { … }. ' +
      "If the code is meant only for a success, register it with allow: ['SKIPPED_CLEANUP'].",
  };
}

/** `maker` is what returned it: the factory, or a hook. */
export function unawaitedThenable(name: string, maker: string): Problem {
  return {
    code: 'UNAWAITED_THENABLE',
    summary:
      `The ${maker} of ${name} returned an object with a \`then\` that is not a promise, such as a query that has not ` +
      'run. It is not awaited, so the query never runs, and whoever is given it gets the query in place of its result.',
    hint: "Make the function `async`. If the object itself is meant, register it with allow: ['UNAWAITED_THENABLE'].",
  };
}

export function providedThenable(name: string): Problem {
  return {
    code: 'UNAWAITED_THENABLE',
    summary:
      `The value provided for ${name} is a promise, or a query that has not run. provide() awaits nothing, so ` +
      'whoever is given it gets it in place of its result, and a check such as `if (!user)` lets it pass.',
    hint: `Await it first. If the object itself is meant, declare addScopeValue(${name}, { allow: ['UNAWAITED_THENABLE'] }).`,
  };
}

export function unreadStream(call: string): Problem {
  return {
    code: 'UNREAD_STREAM',
    summary:
      `${call} returned a stream or a cursor, and its scope commits and cleans up before that is read. ` +
      "If it reads from what the scope holds, such as a connection, that may be another request's by then.",
    hint:
      'Make the function an `async function*` that does `yield* stream`, which keeps its scope open until the end. ' +
      'If the stream needs nothing of the scope, return it inside an object: { stream }.',
  };
}

export function autoRegistered(name: string, kind: 'built in' | 'abstract'): Problem {
  const outcome = kind === 'abstract' ? 'one that lacks its abstract members' : 'a new, empty one';
  return {
    code: 'AUTO_REGISTERED',
    summary: `${name} is ${kind} and has no provider, so autoRegister gives each consumer ${outcome}.`,
    hint: `Register what is meant, with useClass, useFactory or useValue. If it is this, say addTransient(${name}).`,
  };
}

export function undefinedDependency(name: string, position: number, place: string | undefined): Problem {
  return {
    code: 'UNDEFINED_DEPENDENCY',
    summary:
      `Dependency ${position + 1} (index ${position}) of ${name}${place ? `, registered at ${place},` : ''} is ` +
      `undefined, so ${name} cannot be built. This usually means an import cycle.`,
    hint:
      'Register it from a module that neither imports, or give the class a list that is read later: ' +
      'static inject = () => [Other]. To pass undefined, write value(undefined).',
  };
}

export function ignoredHook(name: string, methods: readonly string[], option: 'init' | 'dispose'): Problem {
  const calls = methods.map((method) => `${method}()`);
  const fix =
    methods.length > 1
      ? `async (instance) => { ${calls.map((call) => `await instance.${call};`).join(' ')} }`
      : option === 'init'
        ? `'${methods[0]}'`
        : `(instance) => instance.${calls[0]}`;
  return {
    code: 'IGNORED_DECORATOR',
    summary: `${name} is written for a container that calls its ${calls.join(' and ')}, and scopewire does not.`,
    hint: `Register it with { ${option}: ${fix} }. If it need not run, say allow: ['IGNORED_DECORATOR'].`,
  };
}

export function ignoredLifetime(name: string, written: string, meant: string, registered: string): Problem {
  const method = `add${meant[0]!.toUpperCase()}${meant.slice(1)}`;
  return {
    code: 'IGNORED_DECORATOR',
    summary: `${name} is decorated with ${written}, but its lifetime here is ${registered}, which decides who shares an instance.`,
    hint: `Register it with ${method}. If ${registered} is meant, say allow: ['IGNORED_DECORATOR'].`,
  };
}

export function unsharedGeneric(name: string, closed: string, open: string): Problem {
  return {
    code: 'IGNORED_DECORATOR',
    summary:
      `${name} is written for a container that ignores type arguments, and would give it the one ${open}. ` +
      `The type transform reads ${closed}, which has an instance of its own.`,
    hint: `Name ${open} in that parameter's decorator, or in \`inject\`. If ${closed} is meant, say allow: ['IGNORED_DECORATOR'].`,
  };
}
