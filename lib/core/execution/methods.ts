// Injects the marked async methods of an instance. The class is left alone: the instance gets members of its own.
import type { Key } from '../keys/key.js';
import { bindArgument, bindDependency } from '../keys/substitute.js';
import type { Node } from '../planning/node.js';
import { typeArgumentsOf } from '../planning/recipe.js';
import { type AnyFunction, type Callable, declareCallable } from '../reflection/callable.js';
import { type MarkedMethod, markedMethodsOf, methodCallable } from '../reflection/methods.js';
import { transformedBaseArguments } from '../reflection/transformed/index.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { callInjected } from './call.js';
import { callSiteOf } from './call-site.js';

/** A property, not a `WeakMap` entry, so that it is found through a proxy too. */
const OWNER = Symbol('scopewire.owner');
const TYPE_ARGUMENTS = Symbol('scopewire.typeArguments');

type Owned = { [OWNER]?: ScopeState; [TYPE_ARGUMENTS]?: readonly Key[] };

const injectors = new WeakMap<MarkedMethod, AnyFunction>();

export function injectMethods(node: Node, instance: unknown, state: ScopeState): void {
  if (typeof instance !== 'object' || instance === null) return;
  // A node's instances nearly always have one prototype.
  const prototype = Object.getPrototypeOf(instance) as object | null;
  if (prototype !== node.prototype) {
    node.prototype = prototype;
    node.methods = markedMethodsOf(prototype);
  }
  const { methods } = node;
  if (methods.length === 0 || !Object.isExtensible(instance)) return;
  if (Object.hasOwn(instance, OWNER)) return share(instance, state);

  defineHidden(instance, OWNER, state);
  const typeArguments = typeArgumentsOf(node);
  if (typeArguments.length > 0) defineHidden(instance, TYPE_ARGUMENTS, typeArguments);
  for (const method of methods) injectMethod(instance, method);
}

function injectMethod(instance: object, method: MarkedMethod): void {
  const { name, prototype, isGetter } = method;
  const own: unknown = isGetter
    ? Reflect.get(instance, name)
    : Object.getOwnPropertyDescriptor(instance, name)?.value;
  if (own === undefined) return defineHidden(instance, name, sharedInjector(method));
  if (typeof own !== 'function') return;
  // The constructor or a decorator has bound or wrapped it for this instance, and it has to stay so.
  const isBound = !isGetter && own.name === `bound ${method.current().fn.name}`;
  const callable = isBound ? method.current() : methodCallable(prototype, name, own);
  if (!isBound && !callable.isWrapper) return;
  const bound = injector(() => callable).bind(instance);
  declareCallable(bound, callable);
  if (isGetter) defineHidden(instance, name, bound);
  else Reflect.set(instance, name, bound);
}

/** Puts an instance's type arguments into a marker of one of its methods, as the class that declares it sees them. */
export function bindToInstance(key: Key, instance: unknown, method: Function): Key {
  let args = (instance as Owned | undefined)?.[TYPE_ARGUMENTS] ?? [];
  const declares = (prototype: object): boolean =>
    Object.values(Object.getOwnPropertyDescriptors(prototype)).some(({ value }) => value === method);
  for (
    let at: object | null = Object.getPrototypeOf(Object(instance));
    at !== null && !declares(at);
    at = Object.getPrototypeOf(at)
  ) {
    args = transformedBaseArguments(at.constructor)?.map((argument) => bindArgument(argument, args)) ?? args;
  }
  return bindDependency(key, args);
}

/** An object that factories hand to unrelated scopes belongs to none, so its methods act as a singleton's do. */
function share(instance: Owned, state: ScopeState): void {
  let above: ScopeState | undefined = state;
  while (above !== undefined && above !== instance[OWNER]) above = above.parent;
  if (above === undefined) instance[OWNER] = state.container.root;
}

function sharedInjector(method: MarkedMethod): AnyFunction {
  let shared = injectors.get(method);
  if (shared === undefined) injectors.set(method, (shared = injector(() => method.current())));
  return shared;
}

/** A method that calls another, injected from the scope that owns `this`. */
function injector(target: () => Callable): AnyFunction {
  function inject(this: unknown, ...args: unknown[]): unknown {
    const callable = target();
    const state = (this as Owned | undefined)?.[OWNER];
    if (state === undefined) return callable.fn.apply(this, args);
    return callInjected(callable, callSiteOf(state.container, callable), state, this, args);
  }
  declareCallable(inject, target);
  return mimic(inject, target().fn);
}

/** Gives a wrapper the name and length of what it wraps. Frameworks tell kinds of handler apart by length. */
export function mimic<F extends Function>(wrapper: F, original: Function): F {
  return Object.defineProperties(wrapper, {
    name: { value: original.name },
    length: { value: original.length },
  });
}

function defineHidden(target: object, name: PropertyKey, value: unknown): void {
  Object.defineProperty(target, name, { value, writable: true, configurable: true });
}
