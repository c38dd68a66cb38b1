import { invalidArgument } from '../../errors/usage.js';
import type { Key, Token } from '../../keys/key.js';
import { UnusableType } from '../../keys/unusable-type.js';
import {
  type Decorators,
  DECORATORS_METHOD,
  FACTORIES,
  type Metadata,
  METADATA_METHOD,
  type WrittenType,
} from './format.js';
import { assertReadable, keyOfDescriptor } from './read.js';

/**
 * With the type transform, asks for the registration `named(T, name)`. To the compiler it is a `T`.
 *
 * @example
 * class Sessions {
 *   constructor(readonly cache: Named<Cache, 'primary'>) {}
 * }
 */
export type Named<T, _Name extends string> = T;

/**
 * The key of a type. It needs the type transform, which fills in the argument.
 *
 * @example
 * di.addSingleton(keyOf<Clock>(), { useClass: SystemClock });
 * const users = await scope.resolve(keyOf<Repository<User>>()); // generic(Repository, User)
 */
export function keyOf<T>(written?: never): Token<T> {
  const given: unknown = written;
  if (!isWrittenType(given)) {
    throw invalidArgument(
      'keyOf<T>() ran without the type transform, so it cannot know T.',
      'Run with `node --import scopewire/register`, add the plugin from scopewire/unplugin to your bundler or ' +
        'test runner, or build with `scopewire build`. If it is on, call keyOf directly, with one type argument.',
    );
  }
  assertReadable(given);
  if (given.type[0] === 'problem' && !given.type[3]) throw invalidArgument(given.type[2], 'No key was made.');
  return keyOfDescriptor(given.type) as Token<T>;
}

/** The key that a marker names: what the transform wrote into `Dependency()`, or else its argument as it is. */
export function markedKey<K>(argument: K): K | Key {
  if (!isWrittenType(argument)) return argument;
  if (argument.key !== undefined) return argument.key as Key;
  assertReadable(argument);
  return (argument.key = keyOfDescriptor(argument.type));
}

/** The keys for the parameters of a class's own constructor, or of a factory. */
export function transformedParameters(target: Function): readonly Key[] | undefined {
  return metadataOf(target)?.parameters?.map(keyOfDescriptor);
}

/** The type arguments that a class itself gives to its base class. */
export function transformedBaseArguments(target: Function): readonly Key[] | undefined {
  return metadataOf(target)?.base?.map(keyOfDescriptor);
}

/** The forms of other generics that a generic class or factory provides, in terms of its own type arguments. */
export function transformedProvisions(target: Function): readonly Key[] | undefined {
  return metadataOf(target)?.provides?.map(keyOfDescriptor);
}

/** Whether the transform has seen that the class is `abstract`, which JavaScript does not keep. */
export function isKnownAbstract(target: Function): boolean {
  try {
    return metadataOf(target)?.abstract === true;
  } catch {
    // A marker's key may be declared later. Planning reports it if it never is.
    return false;
  }
}

/** The key of a field or a parameter, of the class or a base class, whose `@Inject()` has no token. */
export function transformedBareType(target: unknown, place: PropertyKey): Key | undefined {
  if (typeof target !== 'function') return undefined;
  const type = decoratorsOf(target)?.bare?.find(([each]) => each === place)?.[1];
  return type ? keyOfDescriptor(type) : transformedBareType(Object.getPrototypeOf(target), place);
}

/** The class's own fields whose decorator cannot be honoured, each with a key that says so. */
export function transformedRefusals(target: Function): (readonly [string, Key])[] {
  const refused = decoratorsOf(target)?.refused ?? [];
  return refused.map(([field, message]) => [field, new UnusableType('(decorated)', message, true)]);
}

function decoratorsOf(target: Function): Decorators | undefined {
  if (!Object.hasOwn(target, DECORATORS_METHOD)) return undefined;
  const decorators = (Reflect.get(target, DECORATORS_METHOD) as () => Decorators).call(target);
  assertReadable(decorators);
  return decorators;
}

function isWrittenType(candidate: unknown): candidate is WrittenType {
  return (
    typeof candidate === 'object' && typeof (candidate as Partial<WrittenType> | null)?.scopewire === 'number'
  );
}

function metadataOf(target: Function): Metadata | undefined {
  type Describe = () => Metadata | undefined;
  const factories = Reflect.get(globalThis, Symbol.for(FACTORIES)) as WeakMap<Function, Describe> | undefined;
  const describe = Object.hasOwn(target, METADATA_METHOD)
    ? (Reflect.get(target, METADATA_METHOD) as Describe)
    : factories?.get(target);
  const metadata = describe?.call(target);
  if (metadata) assertReadable(metadata);
  return metadata;
}
