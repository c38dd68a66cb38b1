// The calls that make an instance: its constructor, and the steps of its node.
import { Failure } from '../errors/failure.js';
import { generatorMisuse, missingMember } from '../errors/run-problems.js';
import type { ProviderNode, Step } from '../planning/node.js';
import { type Callable, callableOf } from '../reflection/callable.js';
import { showsMarkers } from '../reflection/signature.js';
import type { CleanupGenerator } from '../scopes/resource.js';
import type { Pending } from './pending.js';

/** A step's result that is final as it is, even if it is a promise or has a `then`. */
export class Untouched {
  readonly value: unknown;
  /** It is a member of another service, and so that service's to clean up. */
  readonly isBorrowed: boolean;

  constructor(value: unknown, isBorrowed = false) {
    this.value = value;
    this.isBorrowed = isBorrowed;
  }
}

export function unwrap(result: unknown): unknown {
  return result instanceof Untouched ? result.value : result;
}

export function instantiate({ type, arity }: ProviderNode, args: readonly unknown[]): object {
  return new type!(...(arity === args.length ? args : args.slice(0, arity)));
}

/** Gives the step's result, a promise or a `Pending` for it, or an `Untouched`. */
export function runStep(
  { role, call, from, to }: Step,
  dependencies: unknown[],
  instance: unknown,
  by: Pending,
): unknown {
  const args = to - from === dependencies.length ? dependencies : dependencies.slice(from, to);
  if (role !== 'make')
    return typeof call === 'object'
      ? invoke(call, undefined, [...args, instance], by)
      : callMember(instance, call, [], by);
  if (typeof call !== 'object') return takeMember(args[0], call, args.slice(1), by);

  const result = invoke(call, undefined, args, by);
  const { kind } = by.resolver.node.slot!.provider;
  return kind === 'value' || kind === 'alias' ? new Untouched(result) : result;
}

export function asGenerator(made: unknown): CleanupGenerator {
  const generator = unwrap(made) as CleanupGenerator | undefined;
  if (typeof generator?.next !== 'function') throw new Failure(generatorMisuse('did not return a generator'));
  return generator;
}

export function yielded(first: unknown): unknown {
  const { done, value } = first as IteratorResult<unknown>;
  if (done) throw new Failure(generatorMisuse('ended without yielding'));
  return value;
}

function invoke(
  callable: Callable,
  self: unknown,
  args: unknown[],
  { state, forSingleton }: Pending,
): unknown {
  return showsMarkers(callable.signature)
    ? state.container.injector.callProvider(callable, self, args, state, forSingleton)
    : callable.fn.apply(self, args);
}

/** For `useMethod`, which also takes a member that is not a function. */
function takeMember(owner: unknown, name: PropertyKey, args: unknown[], by: Pending): unknown {
  if (name === 'create' || !(name in Object(owner))) return callMember(owner, name, args, by);
  const member = (owner as Record<PropertyKey, unknown>)[name];
  return typeof member === 'function'
    ? invoke(callableOf(member), owner, args, by)
    : new Untouched(member, true);
}

function callMember(owner: unknown, name: PropertyKey, args: unknown[], by: Pending): unknown {
  const member = (owner as Record<PropertyKey, unknown> | undefined)?.[name];
  if (typeof member !== 'function') throw new Failure(missingMember(String(name)));
  return invoke(callableOf(member), owner, args, by);
}
