// An argument beats a marker, so input that lands on `user = Dependency(CurrentUser)` would let a request name
// its own user. These rules find such places, also behind decorators and wrappers.
import {
  calleeOf,
  classBody,
  countNestedCalls,
  parameterList,
  splitAtDefault,
} from '../../core/reflection/syntax.js';
import { isGroup, type Item, sourceOf, splitAtCommas } from '../../core/reflection/tokenize.js';

/** What of a caller's input a method may be given. */
export interface InputRule {
  readonly takesInput: boolean;
  /** The fields that it destructures with what may be a marker for their default. */
  readonly reserved: readonly string[];
}

/** The rules for the methods of one service type. */
export class InputRules {
  readonly #prototypes: object[] = [];
  /** For the functions on the first object that `create` made. */
  #made: Map<string, InputRule> | undefined;

  constructor(declaredClass?: Function) {
    if (declaredClass?.prototype) this.#prototypes.push(declaredClass.prototype as object);
  }

  /** Sees what `create` made, before a `configure` hook can hide it. It keeps no instance. */
  learn(made: unknown): void {
    if (this.#made || typeof made !== 'object' || made === null) return;
    this.#made = new Map();
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(made))) {
      if (typeof value === 'function') this.#made.set(name, ruleOfFunction(value));
    }
    this.#prototypes.push(Object.getPrototypeOf(made) as object);
  }

  of(service: object, name: string, method: Function): InputRule {
    let rule = stricter(ruleOfFunction(method), this.#made?.get(name) ?? ANY_INPUT);
    for (const prototype of this.#prototypes) rule = stricter(rule, ruleOfMember(prototype, name));
    return stricter(rule, ruleOfMember(Object.getPrototypeOf(service) as object | null, name));
  }
}

const ANY_INPUT: InputRule = { takesInput: true, reserved: [] };
const byFunction = new WeakMap<Function, InputRule>();
const byPrototype = new WeakMap<object, Map<string, InputRule>>();

function stricter(a: InputRule, b: InputRule): InputRule {
  if (a === ANY_INPUT || a === b) return b;
  if (b === ANY_INPUT) return a;
  return { takesInput: a.takesInput && b.takesInput, reserved: [...new Set([...a.reserved, ...b.reserved])] };
}

function ruleOfFunction(fn: Function): InputRule {
  let rule = byFunction.get(fn);
  if (!rule) byFunction.set(fn, (rule = ruleOf(parameterList(sourceOf(fn))) ?? ANY_INPUT));
  return rule;
}

/** By the nearest class that spells the parameters out. Its text still has them once a decorator has wrapped the method. */
function ruleOfMember(prototype: object | null, name: string): InputRule {
  if (prototype === null || prototype === Object.prototype) return ANY_INPUT;
  let rules = byPrototype.get(prototype);
  if (!rules) byPrototype.set(prototype, (rules = new Map()));
  let rule = rules.get(name);
  if (!rule) {
    rule =
      ruleOf(parametersInClass(ownSource(prototype, 'constructor'), name)) ??
      ruleOf(parameterList(ownSource(prototype, name))) ??
      ruleOfMember(Object.getPrototypeOf(prototype) as object | null, name);
    rules.set(name, rule);
  }
  return rule;
}

function ownSource(holder: object, name: string): string {
  const value: unknown = Object.getOwnPropertyDescriptor(holder, name)?.value;
  return typeof value === 'function' ? sourceOf(value) : '';
}

/** Of `name(…) {…}`, or of the field `name = (…) => …`. */
function parametersInClass(source: string, name: string): Item[] {
  const members = classBody(source).filter((item) => item !== 'async' && item !== '=');
  for (const [index, item] of members.entries()) {
    if (unquoted(item) !== name || members[index - 1] === 'static') continue;
    const [parameters, body] = [members[index + 1], members[index + 2]];
    if (isGroup(parameters, '(') && (isGroup(body, '{') || body === '=>')) return parameters.items;
  }
  return [];
}

/** Undefined for `()` and `(...args)`, which may hand their arguments on to any function. */
function ruleOf(parameters: readonly Item[]): InputRule | undefined {
  const [first = []] = splitAtCommas(parameters);
  if (first.length === 0 || first[0] === '...') return undefined;
  const { target, initial } = splitAtDefault(first);
  if (calleeOf(initial) !== undefined) return { takesInput: false, reserved: [] };
  const [pattern] = target;
  const reserved = (isGroup(pattern, '{') ? splitAtCommas(pattern.items) : []).filter((field) => {
    const parts = splitAtDefault(field);
    return calleeOf(parts.initial) !== undefined || countNestedCalls(parts.target) > 0;
  });
  return reserved.length === 0
    ? ANY_INPUT
    : { takesInput: true, reserved: reserved.map(([key]) => unquoted(key)) };
}

function unquoted(item: Item | undefined): string {
  return typeof item === 'string' ? item.replaceAll(/^["']|["']$/g, '') : '';
}
