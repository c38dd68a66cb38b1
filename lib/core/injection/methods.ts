// Injects the marked async methods of an instance. The class is left alone: the instance gets members of its own.
import type { ProviderResolver } from '../building/resolver.js';
import { typeArgumentsOf } from '../planning/recipe.js';
import { type AnyFunction, type Callable, declareCallable } from '../reflection/callable.js';
import { type MarkedMethod, methodCallable } from '../reflection/methods.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { callInjected } from './functions.js';
import type { CallScope } from './host.js';
import { type Owned, OWNER, TYPE_ARGUMENTS } from './owner.js';

const injectors = new WeakMap<MarkedMethod, AnyFunction>();

/** See `Injector.injectMethods`. */
export function injectMethods(
  { node, methods }: ProviderResolver,
  instance: object,
  state: ScopeState,
): void {
  if (!Object.isExtensible(instance)) return;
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
    const state = (this as Owned | undefined)?.[OWNER] as CallScope | undefined;
    if (state === undefined) return callable.fn.apply(this, args);
    return callInjected(callable, state.container.callSites.of(callable), state, this, args);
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
