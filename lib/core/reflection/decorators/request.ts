import { derive, EXACT } from '../../keys/derived-key.js';
import { isKey, type Key } from '../../keys/key.js';
import { describeKind } from '../../keys/key-name.js';
import { UnusableType } from '../../keys/unusable-type.js';
import { isErased } from '../design-types.js';

/** What another container's decorators ask for, on one parameter or field. */
export interface Request {
  /** Left out where the type decides, as with a lone `@optional()`. */
  token?: unknown;
  /** Gives the token, which did not exist yet when the class was declared. */
  later?: () => unknown;
  name?: unknown;
  isMultiple?: boolean;
  isOptional?: boolean;
  /** The container is to pass nothing. */
  isUnmanaged?: boolean;
  /** The decorator that cannot be honoured, if there is one. */
  unsupported?: string;
}

/** What one library's decorators ask for on a class. A later entry replaces an earlier one of its place. */
export interface Requests {
  readonly parameters: readonly (readonly [position: number, Request])[];
  readonly fields: readonly (readonly [name: string | symbol, Request])[];
}

/** What another container would do with a class, beyond injecting it. */
export interface Lifecycle {
  /** The lifetime that its decorator states, and how that is written there. */
  readonly scope?: { readonly lifetime: 'singleton' | 'scoped' | 'transient'; readonly written: string };
  /** The methods that it would call after building an instance, and before dropping it. */
  readonly init: readonly string[];
  readonly dispose: readonly string[];
}

/** The key of `@unmanaged()`. It gives `undefined`, and leaves its place to an argument from `withArgs`. */
export function unmanaged(): Key {
  return derive('optional', [UNMANAGED]);
}
const UNMANAGED = /* @__PURE__ */ new UnusableType('(unmanaged)', 'It is not to be injected.');

/** A parameter or a field. */
interface Place {
  /** How a message begins that is about it. */
  readonly subject: string;
  /** How to give it a key without its decorator. */
  readonly remedy: string;
  /** The key of its type, if that was recorded. */
  readonly type: Key | undefined;
  /** The same, if the type transform has seen that its decorator was given no token. */
  bareType(): Key | undefined;
}

export function keyOfRequest(request: Request, place: Place): Key {
  // `optional` would take the refusal for an absent provider, so it is never wrapped.
  const refuse = (because: string): Key =>
    new UnusableType('(decorated)', `${place.subject} ${because}. ${place.remedy}`, true);
  const { name, later, isMultiple, isOptional, unsupported } = request;
  if (request.isUnmanaged) return unmanaged();
  if (unsupported !== undefined) return refuse(`has ${unsupported}, which scopewire cannot honour`);
  if (typeof name === 'symbol') return refuse('has @named() with a symbol, and a name must be a string');
  if (!('token' in request) && place.type === undefined)
    return refuse('has a decorator with no token, and its type was not recorded');

  let key = later ? later() : 'token' in request ? request.token : place.type;
  if (key === undefined || isErased(key)) key = place.bareType() ?? key;
  if (key === undefined) {
    return refuse(
      'has a decorator whose token is undefined. That comes of an import cycle, which a forward reference gets ' +
        'around, or of a bare @Inject() whose type was not recorded',
    );
  }
  if (isErased(key))
    return refuse(`has a bare @Inject(), and only ${(key as Function).name} was recorded as its type`);
  if (!isKey(key)) return refuse(`has a decorator whose token is ${describeKind(key)}, which is not a key`);

  const single = name === undefined ? key : derive('named', [key], String(name as string | number));
  // In all three libraries an optional list is empty, not absent, which is what any list is here.
  if (isMultiple) return derive('all', [single], EXACT);
  const wanted = later ? derive('forward', [single]) : single;
  return isOptional ? derive('optional', [wanted]) : wanted;
}

/** Reads a member of a token that may be any value. */
export function methodOf(token: unknown, name: string): (() => unknown) | undefined {
  const member: unknown = typeof token === 'object' && token !== null && Reflect.get(token, name);
  return typeof member === 'function' ? () => member.call(token) : undefined;
}
