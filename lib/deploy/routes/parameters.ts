// Reads from source text where a method's first parameter may have a `Dependency()` marker.
import type { INJECTED } from '../../core/reflection/injected.js';
import {
  calleeOf,
  classBody,
  countNestedCalls,
  methodHead,
  parameterList,
  splitAtDefault,
} from '../../core/reflection/syntax.js';
import {
  flatten,
  isGroup,
  type Item,
  sourceOf,
  splitAtCommas,
  Tokenizer,
} from '../../core/reflection/tokenize.js';
import { methodsOf } from './methods.js';
import { unbind } from './unbind.js';

/** `marker` names `Dependency`. `call` is any other call with arguments, which may be a marker under another name. */
type DefaultKind = 'marker' | 'call';

export interface FirstParameter {
  /** The method has no parameter. */
  readonly isAbsent?: true;
  /** The default of the parameter as a whole. */
  readonly whole?: DefaultKind;
  /** The fields that it destructures with such a default. */
  readonly fields: readonly (readonly [name: string, kind: DefaultKind])[];
}

/** Undefined where the text does not show it: a proxy, or a wrapper that hands its arguments on. */
type Reading = FirstParameter | undefined;

const INJECTED_PARTS = Symbol.for('scopewire.injected' satisfies typeof INJECTED);
const NO_DEFAULTS: FirstParameter = { fields: [] };
const ABSENT: FirstParameter = { isAbsent: true, fields: [] };
const byFunction = new WeakMap<Function, Reading>();
const byPrototype = new WeakMap<object, Map<string, Reading>>();

/** A bound function, or a proxy. */
export function hasNoSource(fn: Function): boolean {
  return /^function[^(]*\(\) \{\s*\[native code\]\s*\}$/.test(sourceOf(fn));
}

export function parameterOfFunction(fn: Function): Reading {
  if (!byFunction.has(fn)) byFunction.set(fn, readFunction(fn, 0));
  return byFunction.get(fn);
}

/** `filled` counts the leading parameters that `injected` or `bind` has given values. */
function readFunction(fn: Function, filled: number, isBound = false): Reading {
  const parts = Reflect.get(fn, INJECTED_PARTS) as [inner: Function, keys: unknown[]] | undefined;
  if (parts) return readFunction(parts[0], filled + parts[1].length, isBound);
  if (hasNoSource(fn)) return readBound(fn, filled);
  const source = sourceOf(fn);
  const code = source.includes('arguments') ? new Tokenizer(source).rest() : [];
  return read(parameterList(source), code, filled, isBound);
}

function readBound(fn: Function, filled: number): Reading {
  const binding = unbind(fn);
  if (!binding) return undefined;
  const { target, receiver, args } = binding;
  const own = readFunction(target, filled + args.length, true);
  // The container or a decorator may have wrapped the method that was bound, and its class still shows it.
  const name = methodsOf(receiver).find((each) => Reflect.get(receiver as object, each) === target);
  if (name === undefined || filled + args.length > 0) return own;
  const member = parameterOfMember(Object.getPrototypeOf(receiver) as object | null, name);
  if (!own || !member) return own ?? member;
  const whole = own.whole === 'marker' ? own.whole : (member.whole ?? own.whole);
  return { whole, fields: [...own.fields, ...member.fields] };
}

/** By the nearest class that spells the parameters out. Its text still has them once a decorator has wrapped the method. */
export function parameterOfMember(prototype: object | null | undefined, name: string): Reading {
  if (!prototype || prototype === Object.prototype) return undefined;
  let readings = byPrototype.get(prototype);
  if (!readings) byPrototype.set(prototype, (readings = new Map()));
  if (!readings.has(name)) {
    const [owner, method] = [ownFunction(prototype, 'constructor'), ownFunction(prototype, name)];
    readings.set(
      name,
      (owner && readInClass(sourceOf(owner), name)) ??
        (method && parameterOfFunction(method)) ??
        parameterOfMember(Object.getPrototypeOf(prototype) as object | null, name),
    );
  }
  return readings.get(name);
}

function ownFunction(holder: object, name: string): Function | undefined {
  const value: unknown = Object.getOwnPropertyDescriptor(holder, name)?.value;
  return typeof value === 'function' ? value : undefined;
}

/** Of `name(…) {…}`, or of the field `name = (…) => …`. */
function readInClass(source: string, name: string): Reading {
  const members = classBody(source).filter((item) => item !== 'async' && item !== '=');
  for (const [index, item] of members.entries()) {
    // A getter's own parameters say nothing of the function that it gives.
    if (unquoted(item) !== name || ['static', 'get', 'set'].includes(members[index - 1] as string)) continue;
    const [parameters, body] = [members[index + 1], members[index + 2]];
    if (isGroup(parameters, '(') && body === '=>') return read(parameters.items, []);
    const head = methodHead(members.slice(index, index + 3), name);
    if (head) return read(head.parameters, [body!]);
  }
  return undefined;
}

function read(parameters: readonly Item[], code: readonly Item[], filled = 0, isBound = false): Reading {
  const first = splitAtCommas(parameters)[filled] ?? [];
  const { target, initial } = splitAtDefault(first);
  const whole = kindOf(initial) ?? (isBound ? anyCall(initial) : undefined);
  if (whole) return { whole, fields: [] };
  const [pattern] = target;
  if (isGroup(pattern, '{')) return readFields(pattern.items, isBound);
  if (parameters.includes('...') || handsOnArguments(code)) return undefined;
  return first.length === 0 ? ABSENT : NO_DEFAULTS;
}

function readFields(pattern: readonly Item[], isBound: boolean): Reading {
  const fields: [string, DefaultKind][] = [];
  for (const field of splitAtCommas(pattern)) {
    const { target, initial } = splitAtDefault(field);
    const plain = namesMarker(field) ? 'marker' : countNestedCalls(target) > 0 ? 'call' : kindOf(initial);
    const kind = plain ?? (isBound ? anyCall(field) : undefined);
    if (!kind) continue;
    // A key that is computed, or written with an escape, could be any field.
    if (typeof field[0] !== 'string' || flatten(target).join('').includes('\\')) return undefined;
    fields.push([unquoted(field[0]), kind]);
  }
  return { fields };
}

function kindOf(initial: readonly Item[]): DefaultKind | undefined {
  if (namesMarker(initial)) return 'marker';
  return calleeOf(initial) === undefined ? undefined : 'call';
}

/** The container lets any number of markers pass in a bound function, so there `currentUser()` may hold one too. */
function anyCall(items: readonly Item[]): DefaultKind | undefined {
  const words = flatten(items);
  const count = (word: string): number => words.filter((each) => each === word).length;
  return count('(') > count('new') ? 'call' : undefined;
}

/** Also as a bundler renames it, and by the argument that the type transform gives it. */
function namesMarker(items: readonly Item[]): boolean {
  return flatten(items).some((word) => /^(?:Dependency\$?\d*|__scopewireOnce\d+)$/.test(word));
}

/**
 * Not for a property of that name, `arguments.length`, an inner function's own, or the helper of an async function that
 * was compiled down.
 */
function handsOnArguments(code: readonly Item[], isInside = false): boolean {
  return code.some((item, index) => {
    if (typeof item !== 'string')
      return !(isInside && isFunctionBody(code, index)) && handsOnArguments(item.items, true);
    if (item !== 'arguments') return false;
    const [before, after] = [code[index - 1], code[index + 1]];
    const isProperty = before === '.' || after === '.' || (after === ':' && before !== '?');
    return !isProperty && !(after === ',' && code.at(-4) === 'function' && code.at(-3) === '*');
  });
}

/** Of `function () {}` or `function name() {}`. */
function isFunctionBody(code: readonly Item[], index: number): boolean {
  const hasKeyword = code[index - 2] === 'function' || code[index - 3] === 'function';
  return hasKeyword && isGroup(code[index - 1], '(') && isGroup(code[index], '{');
}

function unquoted(item: Item | undefined): string {
  return typeof item === 'string' ? item.replaceAll(/^["']|["']$/g, '') : '';
}
