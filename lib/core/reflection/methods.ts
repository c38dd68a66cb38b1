// Which methods have markers. A decorator or a test may have replaced a method on the prototype, but the source of
// its class still shows the parameters.
import { type Callable, callableOf, isAsync } from './callable.js';
import { memberOf } from './classes.js';
import { readSignature, showsMarkers, type Signature } from './signature.js';
import { classBody, methodHead } from './syntax.js';
import { type Item, sourceOf } from './tokenize.js';

/** An `async` method that may have markers among its parameters. */
export class MarkedMethod {
  readonly prototype: object;
  readonly name: PropertyKey;
  /** The prototype has a getter in its place, as `@autobind` leaves. */
  readonly isGetter: boolean;
  #last: Callable | undefined = undefined;

  constructor(prototype: object, name: PropertyKey, isGetter: boolean) {
    this.prototype = prototype;
    this.name = name;
    this.isGetter = isGetter;
  }

  /** What the prototype has now, since a test may stub it at any time. */
  current(): Callable {
    const fn = (this.prototype as Record<PropertyKey, Function>)[this.name]!;
    return this.#last?.fn === fn ? this.#last : (this.#last = methodCallable(this.prototype, this.name, fn));
  }
}

export const NO_METHODS: readonly MarkedMethod[] = [];
const byPrototype = new WeakMap<object, readonly MarkedMethod[]>();
const membersByClass = new WeakMap<Function, readonly Item[]>();

/** The methods, own or inherited, that need injection on instances with this prototype. */
export function markedMethodsOf(prototype: object | null | undefined): readonly MarkedMethod[] {
  if (prototype === Object.prototype || prototype === null || prototype === undefined) return NO_METHODS;
  const known = byPrototype.get(prototype);
  if (known !== undefined) return known;
  const inherited = markedMethodsOf(Object.getPrototypeOf(prototype) as object | null);
  const names = Reflect.ownKeys(prototype);
  // To remember that it has no members would cost more than to look again.
  if (inherited.length === 0 && names.length === 1 && names[0] === 'constructor') return NO_METHODS;
  const methods = readMethods(prototype, names, inherited);
  byPrototype.set(prototype, methods);
  return methods;
}

/** The names of the methods, own or inherited, whose source has this pattern. It parses nothing. */
export function methodsMatching(prototype: object | undefined, pattern: RegExp): PropertyKey[] {
  const names: PropertyKey[] = [];
  for (let at = prototype; at && at !== Object.prototype; at = Reflect.getPrototypeOf(at) ?? undefined) {
    for (const name of Reflect.ownKeys(at)) {
      if (name === 'constructor') continue;
      const member: unknown = Reflect.getOwnPropertyDescriptor(at, name)!.value;
      if (typeof member !== 'function' || !pattern.test(sourceOf(member))) continue;
      if (memberOf(prototype, name) === member) names.push(name);
    }
  }
  return names;
}

/** How to call `fn`, which stands as the method `name` of objects with this prototype. */
export function methodCallable(prototype: object | null, name: PropertyKey, fn: Function): Callable {
  const own = callableOf(fn);
  if (own.keys !== undefined || own.isWrapper || own.signature.named.length > 0) return own;
  const signature = declaredSignature(prototype, name);
  if (signature === undefined || !showsMarkers(signature)) return own;
  // A wrapper may have a default that is some other call.
  if (showsMarkers(own.signature) && signature.named.length === 0) return own;
  return {
    ...own,
    name: String(name),
    source: `${String(name)} ${own.source}`,
    signature,
    isWrapper: true,
    markerKeys: undefined,
  };
}

/** The parameters as the nearest class declares them. An override that takes `(...args)` leaves that to its base. */
export function declaredSignature(prototype: object | null, name: PropertyKey): Signature | undefined {
  if (prototype === null || typeof name !== 'string') return undefined;
  const type = Object.hasOwn(prototype, name) ? classOf(prototype) : undefined;
  if (type !== undefined && sourceOf(type).includes(name)) {
    if (!membersByClass.has(type)) membersByClass.set(type, classBody(sourceOf(type)));
    const head = methodHead(membersByClass.get(type)!, name);
    const signature = head && readSignature(head);
    if (signature !== undefined && signature.arity < Infinity) return signature;
  }
  return declaredSignature(Object.getPrototypeOf(prototype) as object | null, name);
}

function readMethods(
  prototype: object,
  names: readonly PropertyKey[],
  inherited: readonly MarkedMethod[],
): readonly MarkedMethod[] {
  const methods = inherited
    .filter(({ name }) => !Object.hasOwn(prototype, name))
    .map(({ name, isGetter }) => new MarkedMethod(prototype, name, isGetter));
  const type = classOf(prototype);
  const classSource = type === undefined ? '' : sourceOf(type);
  for (const name of names) {
    // Reading the descriptor runs no getter.
    const { value, get } = Object.getOwnPropertyDescriptor(prototype, name) as {
      value?: unknown;
      get?: unknown;
    };
    const member = value ?? get;
    if (name === 'constructor' || typeof member !== 'function') continue;
    const isAsWritten =
      classSource.includes(sourceOf(member)) && !inherited.some((base) => base.name === name);
    if (
      isAsWritten
        ? get === undefined && isMarked(member)
        : isMarked(member) || isDeclaredMarked(prototype, name)
    )
      methods.push(new MarkedMethod(prototype, name, get !== undefined));
  }
  return methods.length > 0 ? methods : NO_METHODS;
}

function isMarked(method: Function): boolean {
  if (!/^async|function\s*\*/.test(sourceOf(method))) return false;
  const callable = callableOf(method);
  const isGenerator = Reflect.get(method, Symbol.toStringTag) === 'AsyncGeneratorFunction';
  return showsMarkers(callable.signature) && !isGenerator && (isAsync(callable) || callable.signature.async);
}

function isDeclaredMarked(prototype: object, name: PropertyKey): boolean {
  const signature = declaredSignature(prototype, name);
  return signature !== undefined && signature.async && showsMarkers(signature);
}

function classOf(prototype: object): Function | undefined {
  const type: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  return typeof type === 'function' && sourceOf(type).startsWith('class') ? type : undefined;
}
