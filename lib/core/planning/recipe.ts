// Reads what a node depends on, and the steps that make its instance.
import { formNotProvided, invalid, tooFewDependencies } from '../errors/plan-problems.js';
import { providerFailed } from '../errors/run-problems.js';
import { derive, type DerivedKey, EXACT } from '../keys/derived-key.js';
import { closeGeneric, splitGeneric } from '../keys/generic.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { value } from '../keys/modifiers.js';
import { bindDependency, hasTypeArg, dereference } from '../keys/substitute.js';
import {
  type Blueprint,
  blueprintOfClass,
  blueprintOfFunction,
  blueprintOfListedClass,
} from '../reflection/blueprint.js';
import { callableOf, isAsync } from '../reflection/callable.js';
import { memberOf } from '../reflection/classes.js';
import { type ConstructorMarkers, constructorMarkersOf } from '../reflection/constructor-markers.js';
import type { Provider } from '../registry/provider.js';
import { isForward, settleForwardReferences } from './forward-references.js';
import { hazardOf, warnOfHazard } from './hazards.js';
import {
  ConstantNode,
  DeferredNode,
  NO_NODES,
  type Node,
  type ProviderNode,
  type Step,
  Trait,
} from './node.js';
import { hasMarkers, mayRunMarkers, parameterKeys, withMarkers } from './parameters.js';
import type { Plan } from './plan.js';
import { parseWithSchema, schemaOf } from './schema.js';
import { declaredForm, typeArgumentsFor } from './type-arguments.js';

const NO_KEYS: readonly Key[] = [];

/** The node's dependencies, read on first use. */
export function dependenciesOf(plan: Plan, node: Node): readonly Node[] {
  if (node.dependencies !== undefined) return node.dependencies;
  return node.kind === 'list'
    ? (node.dependencies = membersOf(plan, node))
    : readRecipe(plan, node as ProviderNode);
}

/** Everything that a node may ask for: now, or later through a lazy handle or a choice. */
export function neighboursOf(plan: Plan, node: Node): readonly Node[] {
  return node.kind === 'lazy' || node.kind === 'choice'
    ? [plan.link(node.target)]
    : dependenciesOf(plan, node);
}

function readRecipe(plan: Plan, node: ProviderNode): readonly Node[] {
  node.dependencies = NO_NODES;
  try {
    new Recipe(plan, node).read();
    plan.afterRecipe?.(node);
  } catch (thrown) {
    // A `static inject` function is user code.
    node.problem = { ...providerFailed(node.name, thrown), code: 'INVALID_PROVIDER' };
  }
  if (plan.source.settings.strict) node.problem ??= hazardOf(node.slot.provider, node.dependencies);
  else if (node.slot.provider.kind === 'class')
    warnOfHazard(plan.source.warnings, node.slot, node.dependencies);
  if (!plan.isSurvey) {
    const { slot } = node;
    // An earlier plan may still be building it.
    node.traits |= (slot.node?.traits ?? 0) & Trait.mayWait;
    if (node.extraArguments === undefined) slot.node = node;
  }
  return node.dependencies;
}

export function typeArgumentsOf(node: Node): readonly Key[] {
  return typeArgumentsFor(node.slot!.provider, node.key) ?? NO_KEYS;
}

/** An alias from one open generic to another passes its type arguments on. */
export function aliasTarget(alias: Provider, key: Key): Key {
  const target = dereference(alias.target as Key);
  const args = splitGeneric(key)?.args;
  if (args === undefined) return target;
  if (hasTypeArg(target)) return bindDependency(target, args);
  if (key === alias.key || splitGeneric(target)) return target;
  return closeGeneric(target, typeArgumentsFor(alias, key) ?? args);
}

/** The node at the end of any aliases. */
export function behindAliases(
  plan: Plan,
  start: Node,
  isAlias = (node: Node): boolean => node.kind === 'alias',
): Node {
  const seen = new Set<Node>();
  let node = start;
  while (isAlias(node) && !seen.has(node) && seen.add(node)) node = dependenciesOf(plan, node)[0] ?? node;
  return node;
}

function membersOf(plan: Plan, list: Node): Node[] {
  const members = new Map<unknown, Node>();
  const { parts, detail } = list.key as DerivedKey;
  for (const [provider, key] of plan.catalogue.matchesOf(parts[0]!)) {
    if (detail === EXACT && key !== parts[0]) continue;
    if (typeArgumentsFor(provider, key) === undefined) continue;
    const member = plan.linkProvider(provider, key);
    // An alias with hooks is no longer of that kind, but still gives its target.
    const { identity } = behindAliases(
      plan,
      member.kind === 'constant' ? (member.slot?.node ?? member) : member,
      (node) => node.slot?.provider.kind === 'alias',
    );
    if (!members.has(identity)) members.set(identity, member);
  }
  return [...members.values()];
}

class Recipe {
  readonly #plan: Plan;
  readonly #node: ProviderNode;
  readonly #provider: Provider;
  #hasForwardReference = false;

  constructor(plan: Plan, node: ProviderNode) {
    this.#plan = plan;
    this.#node = node;
    this.#provider = node.slot.provider;
  }

  get dependencies(): readonly Node[] {
    return this.#node.dependencies!;
  }

  read(): void {
    const node = this.#node;
    const { kind, target, init } = this.#provider;
    if (typeArgumentsFor(this.#provider, node.key) === undefined) {
      node.problem = formNotProvided(node.name, keyName(declaredForm(this.#provider, node.key)!));
      return;
    }
    if (kind === 'class') this.#construct(target as new () => object);
    else if (kind === 'factory' || kind === 'generator') this.#callFactory(target as Function);
    else if (kind === 'method') this.#callMethod(target as PropertyKey);
    else if (kind === 'value') this.#step('make', () => target, 0);
    else this.#forward();
    if (node.kind === 'alias') return;

    if (kind !== 'class' && schemaOf(node.key) !== undefined) {
      this.#step('parse', (made: unknown) => parseWithSchema(node.key, made), this.dependencies.length);
    }
    if (typeof init === 'function') this.#inject('prepare', init);
    else if (init !== undefined) this.#step('prepare', init, this.dependencies.length, node.type?.prototype);
    const hooks = this.#plan.catalogue.hooksFor(node.key);
    for (let index = 0; index < hooks.length; index++) this.#inject('replace', hooks[index]!.fn);
    if (this.#hasForwardReference) this.#settleForwardReferences();
  }

  /** The node has to wait for what its cycles need, but is not given it. The step keeps that from the constructor. */
  #settleForwardReferences(): void {
    const plan = this.#plan;
    const needed = settleForwardReferences(
      this.#node,
      (key) => plan.link(key),
      (node) => dependenciesOf(plan, node),
    );
    if (needed.length === 0 || plan.isSurvey) return;
    this.#append(needed);
    this.#step('prepare', () => {}, this.dependencies.length);
  }

  #construct(type: new () => object): void {
    const node = this.#node;
    const blueprint =
      this.#provider.inject === undefined ? blueprintOfClass(type) : blueprintOfListedClass(type);
    const markers = constructorMarkersOf(type);
    this.#parameters(blueprint, markers);
    node.arity = this.dependencies.length;
    if (markers === undefined || !mayRunMarkers(markers, this.dependencies)) node.type = type;
    else {
      this.#step('make', markers.constructing(type), 0);
      node.traits |= Trait.callsBack;
    }

    const { properties } = blueprint;
    if (properties.length === 0) return;
    this.#need(properties.map(([, key]) => key));
    const assign = (...values: unknown[]): void => {
      const instance = values.pop() as Record<PropertyKey, unknown>;
      // An absent optional leaves the field's own default.
      for (const [index, [name]] of properties.entries())
        if (values[index] !== undefined) instance[name] = values[index];
    };
    this.#step('prepare', assign, node.arity);
  }

  #callFactory(factory: Function): void {
    this.#parameters(blueprintOfFunction(factory));
    this.#step('make', factory, 0);
  }

  #callMethod(member: PropertyKey): void {
    this.#need(this.#provider.inject!);
    this.#extraArguments();
    const owner = this.dependencies[0]!.slot?.provider;
    const prototype = owner?.kind === 'class' ? ((owner.target as Function).prototype as object) : undefined;
    const method = prototype && memberOf(prototype, member);
    if (typeof method === 'function') this.#require(method.length, this.dependencies.length - 1);
    this.#step('make', member, 0, prototype);
  }

  #forward(): void {
    const node = this.#node;
    const target = aliasTarget(this.#provider, node.key);
    this.#need([
      node.extraArguments === undefined ? target : derive('withArgs', [target], node.extraArguments),
    ]);
    if (node.kind !== 'alias') this.#step('make', (instance: unknown) => instance, 0);
  }

  #parameters(blueprint: Blueprint, markers?: ConstructorMarkers): void {
    const extra = this.#node.extraArguments ?? NO_KEYS;
    const keys = parameterKeys(this.#provider, blueprint, extra.length);
    if (!Array.isArray(keys)) {
      this.#node.problem = invalid(
        `The \`static inject\` of ${this.#node.name} is not a list.`,
        'Make it an array of keys, keys by position such as { 2: Url }, or a function that returns either.',
      );
      return;
    }
    if (markers === undefined) {
      this.#need(keys);
      this.#extraArguments();
    } else {
      this.#need(withMarkers([...keys, ...extra.map(value)], markers, this.#provider, blueprint));
    }
    this.#require(blueprint.required, keys.length + extra.length);
  }

  #extraArguments(): void {
    const extra = this.#node.extraArguments;
    if (extra !== undefined) this.#append(extra.map((argument) => new ConstantNode('value(…)', argument)));
  }

  #require(required: number, given: number): void {
    const node = this.#node;
    if (required > given)
      node.problem = tooFewDependencies(node.name, required, given, node.kind === 'transient');
  }

  #inject(role: Step['role'], fn: Function): void {
    const from = this.dependencies.length;
    this.#need(callableOf(fn).keys ?? NO_KEYS);
    this.#step(role, fn, from);
  }

  #need(keys: readonly Key[]): void {
    const node = this.#node;
    const needed = new Array<Node>(keys.length);
    for (let index = 0; index < keys.length; index++) {
      let key = keys[index]!;
      if (hasTypeArg(key)) key = bindDependency(key, typeArgumentsOf(node));
      let dependency = this.#plan.link(key, node, this.dependencies.length + index);
      // The order of cleanup depends on who holds each handle.
      if (dependency.kind === 'lazy') {
        dependency = new DeferredNode('lazy', dependency.key, dependency.target, node.slot);
        this.#hasForwardReference ||= isForward(dependency);
      }
      needed[index] = dependency;
    }
    this.#append(needed);
  }

  /** An array that is pushed to reserves 17 places, which would nearly double the size of a plan. */
  #append(needed: readonly Node[]): void {
    this.#node.dependencies = this.dependencies === NO_NODES ? needed : this.dependencies.concat(needed);
  }

  /** `prototype` is where a member given by name is expected. */
  #step(role: Step['role'], call: Function | PropertyKey, from: number, prototype?: unknown): void {
    const node = this.#node;
    const to = this.dependencies.length;
    const known = typeof call === 'function' ? call : prototype && memberOf(prototype, call);
    node.steps = [
      ...node.steps,
      { role, call: typeof call === 'function' ? callableOf(call) : call, from, to },
    ];
    node.traits |= Trait.mayWait;
    if (typeof known !== 'function') return;
    if (isAsync(callableOf(known))) {
      node.isAsync = true;
      node.traits |= Trait.async;
    }
    if (hasMarkers(callableOf(known), this.dependencies.slice(from + (call === known ? 0 : 1), to)))
      node.traits |= Trait.callsBack;
  }
}
