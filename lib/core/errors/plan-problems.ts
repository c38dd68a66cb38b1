// The wording of what can be known to be wrong before anything is built.
import { DependencyError } from './dependency-error.js';
import type { Problem } from './failure.js';

/** A provider, as the lifetime rules see it. */
export interface Living {
  readonly name: string;
  readonly lifetime: string | undefined;
  readonly level: string | undefined;
}

export function missingProvider(name: string, suggestions: readonly string[], isClass: boolean): Problem {
  const near = suggestions.length > 0 ? `Did you mean ${suggestions.join(', or ')}? ` : '';
  const how = isClass ? '' : ', { useFactory, useClass or useValue }';
  return {
    code: 'MISSING_PROVIDER',
    summary: `No provider is registered for ${name}.`,
    hint: `${near}Register it with addSingleton, addScoped or addTransient(${name}${how}), or ask for optional(${name}).`,
  };
}

export function hookWithoutProvider(name: string): Problem {
  return {
    code: 'MISSING_PROVIDER',
    summary: `${name} has a configure() hook, but no provider that builds it.`,
    hint: `Register ${name}, or remove the hook. A scope value is not built, so it cannot have one.`,
  };
}

export function cycle(): Problem {
  return {
    code: 'CYCLE',
    summary: 'These providers form a cycle, so none of them can be built first.',
    hint: 'Take one of them as lazy(key) and use it after construction, or move what they share into a new provider.',
  };
}

export function captive(holder: Living, held: Living): Problem {
  const kind = held.level === undefined ? 'scoped' : `${held.level}-level`;
  const code = 'CAPTIVE_DEPENDENCY';
  return holder.lifetime === 'singleton'
    ? {
        code,
        summary: `Singleton ${holder.name} cannot depend on ${kind} ${held.name}: it would keep one request's instance for ever.`,
        hint: `Register ${holder.name} with addScoped, or take ${held.name} per call, as an argument from the caller. A Dependency() marker in a singleton's method shares the caller's only with { ambient: true }.`,
      }
    : {
        code,
        summary: `${holder.name}, of level ${holder.level}, cannot depend on ${kind} ${held.name}: it would outlive it.`,
        hint: `Give ${holder.name} the level ${held.level}, or give ${held.name} the level ${holder.level}.`,
      };
}

const OPEN_A_SCOPE = 'Resolve it from di.scope(), or inside di.run(fn).';

export function scopedAtRoot(name: string): Problem {
  return {
    code: 'SCOPE_REQUIRED',
    summary: `${name} is scoped, but was asked of the root.`,
    hint: OPEN_A_SCOPE,
  };
}

export function cleanupAtRoot(name: string): Problem {
  const summary = `Transient ${name} has a cleanup or a commit hook, which the root would never run.`;
  return { code: 'SCOPE_REQUIRED', summary, hint: OPEN_A_SCOPE };
}

export function invalid(summary: string, hint?: string): Problem {
  return { code: 'INVALID_PROVIDER', summary, hint };
}

export function notAKey(what: string, where?: { consumer: string; position: number }): Problem {
  const subject = where
    ? `Dependency ${where.position + 1} (index ${where.position}) of ${where.consumer}`
    : 'The key asked for';
  return invalid(
    `${subject} is ${what}, which is not a key.`,
    what.includes('undefined')
      ? 'This usually means an import cycle. A list in a function is read later: static inject = () => [Other].'
      : 'A key is a class, a token, a string or a symbol. To pass a fixed argument, write value(x).',
  );
}

export function tooFewDependencies(
  name: string,
  required: number,
  given: number,
  transient: boolean,
): Problem {
  const more = transient ? ' For arguments that the caller gives, ask for withArgs(key, ...args).' : '';
  const problem = invalid(
    `${name} takes ${count(required, 'parameter', 'parameters')}, but has ${count(given, 'dependency', 'dependencies')}.`,
    'List them in `static inject` or the `inject` option, or, for a constructor or a factory, turn on the ' +
      'type transform. An optional parameter counts too, unless it has a default: ' +
      `list optional(key) or value(undefined) for it.${more}`,
  );
  return { ...problem, arity: true };
}

export function unboundTypeArgument(name: string): Problem {
  return invalid(
    `There is no type argument for ${name}.`,
    'Ask for a closed form with enough arguments, such as generic(Repository, User), and use typeArg only in the dependencies of an open generic.',
  );
}

export function unknownConstant(name: string): Problem {
  return invalid(
    `The value behind the type argument ${name} could not be found.`,
    "It must be a constant that is defined at run time, and that is exported or in scope. In a bundle, lazyImports must not be 'none'. For a type that has no value, write an alias: type Row = typeof users.$inferSelect.",
  );
}

export function tooManyObjects(name: string, limit: number): Problem {
  return {
    code: 'LIMIT_EXCEEDED',
    summary: `${name} is past the limit of ${limit} keys that have an object as a type argument.`,
    hint: 'A container keeps each for as long as it lives. Make the object once, or pass one that changes with withArgs.',
  };
}

export function formNotProvided(name: string, declared: string): Problem {
  return invalid(
    `The provider for ${name} is declared as ${declared}, which does not fit it.`,
    `Register a provider for ${name} itself, or ask for a form that fits.`,
  );
}

export function argumentsForCached(name: string): Problem {
  return invalid(
    `withArgs() needs a transient class or factory, and ${name} is not one: a shared instance would ignore the arguments.`,
    `Register ${name} with addTransient.`,
  );
}

export function tooDeep(limit: number): Problem {
  return {
    code: 'LIMIT_EXCEEDED',
    summary: `This chain of dependencies is more than ${limit} deep.`,
    hint: 'Shorten the chain, or break it with lazy(key).',
  };
}

export function runawayGeneric(name: string, limit: number): Problem {
  return {
    code: 'LIMIT_EXCEEDED',
    summary: `The type arguments of ${name} nest too deeply: the limit is ${limit}.`,
    hint: 'Look for a generic that depends on a larger form of itself, as when Box<T> needs Box<Box<T>>.',
  };
}

export function invalidGraph(errors: readonly DependencyError[]): DependencyError {
  const list = errors.map((error, index) => `${index + 1}. ${error.message.replaceAll('\n', '\n   ')}`);
  const heading = `The dependency graph has ${count(errors.length, 'problem', 'problems')}.`;
  return new DependencyError('INVALID_GRAPH', [heading, ...list].join('\n\n'), { errors });
}

function count(amount: number, one: string, many: string): string {
  return `${amount} ${amount === 1 ? one : many}`;
}
