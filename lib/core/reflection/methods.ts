import { type Callable, callableOf } from './callable.js';
import { HIDDEN_SOURCE, NO_MARKERS } from './signature.js';

/** An `async` method that may have markers among its parameters. */
export interface MarkedMethod {
  readonly name: PropertyKey;
  readonly callable: Callable;
}

export const NO_METHODS: readonly MarkedMethod[] = [];
const byPrototype = new WeakMap<object, readonly MarkedMethod[]>();

/** The methods, own or inherited, that need injection on instances with this prototype. */
export function markedMethodsOf(prototype: object | null | undefined): readonly MarkedMethod[] {
  if (prototype === Object.prototype || prototype === null || prototype === undefined) return NO_METHODS;
  let methods = byPrototype.get(prototype);
  if (methods === undefined) byPrototype.set(prototype, (methods = readMethods(prototype)));
  return methods;
}

function readMethods(prototype: object): readonly MarkedMethod[] {
  let methods = markedMethodsOf(Object.getPrototypeOf(prototype) as object | null);
  if (methods.length > 0) methods = methods.filter(({ name }) => !Object.hasOwn(prototype, name));
  for (const name of Reflect.ownKeys(prototype)) {
    if (name === 'constructor') continue;
    // Reading the descriptor runs no getter.
    const member = Object.getOwnPropertyDescriptor(prototype, name)!.value as Record<symbol, unknown> &
      Function;
    if (typeof member !== 'function' || member[Symbol.toStringTag] !== 'AsyncFunction') continue;
    const callable = callableOf(member);
    if (callable.signature !== NO_MARKERS && callable.signature !== HIDDEN_SOURCE) {
      methods = [...methods, { name, callable }];
    }
  }
  return methods.length > 0 ? methods : NO_METHODS;
}
