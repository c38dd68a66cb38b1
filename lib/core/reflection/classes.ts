import { classBody } from './syntax.js';
import { flatten, isGroup, sourceOf } from './tokenize.js';

/** Tells a class from a function to call. One written as a `function` counts if its prototype has members. */
export function isClass(candidate: unknown): boolean {
  if (typeof candidate !== 'function' || candidate.prototype === undefined) return false;
  return hasClassSyntax(candidate) || Object.getOwnPropertyNames(candidate.prototype).length > 1;
}

/**
 * Each class has a shape of its own, so a plain `type.prototype` misses the engine's inline cache every time, and
 * more slowly the more classes there are. `Reflect` uses no such cache.
 */
export function prototypeOf(type: Function): object | undefined {
  return Reflect.get(type, 'prototype') as object | undefined;
}

/** True of built-in constructors too. */
export function hasClassSyntax(target: Function): boolean {
  return Object.getOwnPropertyDescriptor(target, 'prototype')?.writable === false;
}

/** A global class of the language or the platform, such as `Map` or `AbortController`. */
export function isBuiltIn(type: Function): boolean {
  // What an application assigns to the global object is enumerable.
  const isOfPlatform = Object.getOwnPropertyDescriptor(globalThis, type.name)?.enumerable === false;
  return isOfPlatform && Reflect.get(globalThis, type.name) === type;
}

export function baseClassOf(target: Function): Function | undefined {
  const base: unknown = Object.getPrototypeOf(target);
  return typeof base === 'function' && base.prototype !== undefined ? base : undefined;
}

/** Whether a subclass hands its arguments straight to its base class, as it does with no constructor. */
export function forwardsArguments(subclass: Function): boolean {
  if (subclass.length > 0) return false;
  const source = sourceOf(subclass);
  if (!source.startsWith('class') || !source.includes('constructor')) return true;

  const members = classBody(source);
  for (const [index, item] of members.entries()) {
    const [parameters, body] = [members[index + 1], members[index + 2]];
    if (item !== 'constructor' || !isGroup(parameters, '(') || !isGroup(body, '{')) continue;
    // Compilers write `constructor() { super(...arguments) }` for a class with fields.
    return parameters.items[0] === '...' || flatten(body.items).join(' ').includes('super ( ... arguments');
  }
  return true;
}

/** Finds a method without running a getter. */
export function memberOf(object: unknown, name: PropertyKey): unknown {
  if (object === null) return undefined;
  const own = Object.getOwnPropertyDescriptor(object, name);
  return own ? own.value : memberOf(Object.getPrototypeOf(object), name);
}
