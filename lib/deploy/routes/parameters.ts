// Reads from source text where a method's first parameter may have a `Dependency()` marker.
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

/** `marker` names `Dependency`. `call` is any other call with arguments, which may be a marker under another name. */
type DefaultKind = 'marker' | 'call';

export interface FirstParameter {
  /** The default of the parameter as a whole. */
  readonly whole?: DefaultKind;
  /** The fields that it destructures with such a default. */
  readonly fields: readonly (readonly [name: string, kind: DefaultKind])[];
}

/** Undefined where the text does not show it: a bound function, or a wrapper that hands its arguments on. */
type Reading = FirstParameter | undefined;

const NO_DEFAULTS: FirstParameter = { fields: [] };
const byFunction = new WeakMap<Function, Reading>();
const byPrototype = new WeakMap<object, Map<string, Reading>>();

/** A bound function, or a proxy. */
export function hasNoSource(fn: Function): boolean {
  return /^function[^(]*\(\) \{\s*\[native code\]\s*\}$/.test(sourceOf(fn));
}

export function parameterOfFunction(fn: Function): Reading {
  if (byFunction.has(fn)) return byFunction.get(fn);
  const source = sourceOf(fn);
  const code = source.includes('arguments') ? new Tokenizer(source).rest() : [];
  const reading = hasNoSource(fn) ? undefined : read(parameterList(source), code);
  byFunction.set(fn, reading);
  return reading;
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

function read(parameters: readonly Item[], code: readonly Item[]): Reading {
  const [first = []] = splitAtCommas(parameters);
  const { target, initial } = splitAtDefault(first);
  const whole = kindOf(initial);
  if (whole) return { whole, fields: [] };
  const [pattern] = target;
  if (isGroup(pattern, '{')) return readFields(pattern.items);
  return parameters.includes('...') || handsOnArguments(code) ? undefined : NO_DEFAULTS;
}

function readFields(pattern: readonly Item[]): Reading {
  const fields: [string, DefaultKind][] = [];
  for (const field of splitAtCommas(pattern)) {
    const { target, initial } = splitAtDefault(field);
    const kind = namesMarker(field) ? 'marker' : countNestedCalls(target) > 0 ? 'call' : kindOf(initial);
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

/** Also as a bundler renames it, and by the argument that the type transform gives it. */
function namesMarker(items: readonly Item[]): boolean {
  return flatten(items).some((word) => /^(?:Dependency\$?\d*|__scopewireOnce\d+)$/.test(word));
}

/** Not for a property of that name, `arguments.length`, or the helper of an async function that was compiled down. */
function handsOnArguments(code: readonly Item[]): boolean {
  return code.some((item, index) => {
    if (typeof item !== 'string') return handsOnArguments(item.items);
    if (item !== 'arguments') return false;
    const [before, after] = [code[index - 1], code[index + 1]];
    const isProperty = before === '.' || after === '.' || (after === ':' && before !== '?');
    return !isProperty && !(after === ',' && code.at(-4) === 'function' && code.at(-3) === '*');
  });
}

function unquoted(item: Item | undefined): string {
  return typeof item === 'string' ? item.replaceAll(/^["']|["']$/g, '') : '';
}
