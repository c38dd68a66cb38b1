// Runs one step of a construction. Each gives its result, a promise or a `Pending` for it, or an `Untouched`.
import { Failure } from '../errors/failure.js';
import { generatorMisuse, missingMember } from '../errors/run-problems.js';
import type { Step } from '../planning/node.js';
import { callableOf } from '../reflection/callable.js';
import type { CleanupGenerator } from '../scopes/ownership.js';
import { isPromise, Untouched, unwrap } from '../scopes/promises.js';
import { callForProvider } from './call.js';
import type { Construction } from './construction.js';

/** What a generator has yielded, with the generator to resume for its cleanup. */
export class Yielded extends Untouched {
  readonly generator: CleanupGenerator;

  constructor(generator: CleanupGenerator, first: IteratorResult<unknown>) {
    if (first.done) throw new Failure(generatorMisuse('ended without yielding'));
    super(first.value);
    this.generator = generator;
  }
}

export function runStep(
  { role, call, from, to }: Step,
  dependencies: readonly unknown[],
  by: Construction,
): unknown {
  const args = dependencies.slice(from, to);
  if (role !== 'make') {
    return typeof call === 'object'
      ? callForProvider(call, undefined, [...args, by.value], by)
      : callMember(by.value, call, [], by);
  }
  if (typeof call !== 'object') return takeMember(args[0], call, args.slice(1), by);

  const result = callForProvider(call, undefined, args, by);
  const { kind } = by.node.slot!.provider;
  if (kind === 'generator') return isPromise(result) ? result.then(firstYield) : firstYield(result);
  return kind === 'value' || kind === 'alias' ? new Untouched(result) : result;
}

function firstYield(made: unknown): unknown {
  const generator = unwrap(made) as CleanupGenerator | undefined;
  if (typeof generator?.next !== 'function') throw new Failure(generatorMisuse('did not return a generator'));
  const first = generator.next();
  return isPromise(first)
    ? first.then((result) => new Yielded(generator, result as IteratorResult<unknown>))
    : new Yielded(generator, first);
}

/** For `useMethod`, which also takes a member that is not a function. */
function takeMember(owner: unknown, name: PropertyKey, args: unknown[], by: Construction): unknown {
  if (name === 'create' || !(name in Object(owner))) return callMember(owner, name, args, by);
  const member = (owner as Record<PropertyKey, unknown>)[name];
  return typeof member === 'function'
    ? callForProvider(callableOf(member), owner, args, by)
    : new Untouched(member, true);
}

function callMember(owner: unknown, name: PropertyKey, args: unknown[], by: Construction): unknown {
  const member = (owner as Record<PropertyKey, unknown> | undefined)?.[name];
  if (typeof member !== 'function') throw new Failure(missingMember(String(name)));
  return callForProvider(callableOf(member), owner, args, by);
}
