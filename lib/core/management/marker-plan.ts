// What a survey gains from markers and handlers, which no plan for building knows of.
import { markerWithoutKeyAt, notChecked, type Reason } from '../errors/marker-problems.js';
import { shortPlace } from '../injection/call-origin.js';
import type { Handler } from '../injection/handler.js';
import { bindToPrototype } from '../injection/owner.js';
import { type Marker, probeMarkers } from '../injection/probe.js';
import { DerivedKey } from '../keys/derived-key.js';
import { baseOf } from '../keys/generic.js';
import type { Key } from '../keys/key.js';
import { hasTypeArg } from '../keys/substitute.js';
import { SHALLOW_NESTING } from '../planning/limits.js';
import { broken, NO_NODES, type Node, StructuralNode, ProviderNode, type Step } from '../planning/node.js';
import { Plan, type PlanSource } from '../planning/plan.js';
import { behindAliases, typeArgumentsOf } from '../planning/recipe.js';
import { type Callable, callableOf } from '../reflection/callable.js';
import { memberOf, prototypeOf } from '../reflection/classes.js';
import { MADE_CLASS } from '../reflection/made-class.js';
import { markedMethodsOf, methodCallable, methodsMatching } from '../reflection/methods.js';
import { HIDDEN_SOURCE } from '../reflection/signature.js';

const SHOWS_MARKER = /Dependency|\bscopewire:/;

/** How a function comes to be called. */
export type Role = 'route' | 'job' | 'method' | 'function';

/** Stands for a function that is called with injection, and depends on what that will ask for. */
export class CallNode extends StructuralNode {
  readonly role: Role;
  readonly handler: Handler | undefined;
  /** The provider on whose instances this method is injected. */
  readonly owner: Node | undefined;

  constructor(
    name: string,
    role: Role,
    { handler, owner }: { handler?: Handler; owner?: Node | undefined } = {},
  ) {
    super('list', name);
    this.role = role;
    this.handler = handler;
    this.owner = owner;
  }

  get place(): string {
    return shortPlace(this.handler?.origin.place ?? '');
  }

  override get label(): string {
    if (this.role === 'function') return this.name;
    return `${this.name} (${[this.role, !this.name.endsWith(this.place) && this.place].filter(Boolean).join(', ')})`;
  }
}

/** A marker whose key could not be learnt, in words. `isCertain` tells that there is a marker at all. */
interface Unchecked {
  readonly text: string;
  readonly isCertain: boolean;
}

/** A plan in which markers are dependencies like any other. It is only for looking at. */
export class MarkerPlan extends Plan {
  readonly unchecked = new Map<Node, Unchecked[]>();
  /** What each provider's factory, `init` and hooks ask for with markers. */
  readonly marked = new Map<Node, readonly Node[]>();
  /** The sources of the functions that a node stands for already. */
  readonly sources = new Set<string>();
  readonly #asked: (source: string) => Iterable<Key>;
  readonly #markers = new Map<Function, Marker[]>();
  readonly #methods = new Map<Node, readonly Node[]>();
  /** The methods that a provider's own steps or a handler call, which need no second node. */
  readonly #covered = new Map<Node, Set<PropertyKey>>();

  /** `asked` gives the keys that calls of a function have been seen to ask for. */
  constructor(source: PlanSource, asked: (source: string) => Iterable<Key>) {
    super(source, true);
    this.#asked = asked;
  }

  override afterRecipe(node: ProviderNode): void {
    const planned = node.dependencies!;
    const marked = node.steps.flatMap((step) => {
      const { role, call, from, to } = step;
      const isMember = typeof call !== 'object';
      const owner = isMember && role === 'make' ? behindAliases(this, planned[from]!) : node;
      const callable = calledBy(step, owner);
      if (isMember) this.#cover(owner, call);
      if (callable === undefined) return [];
      this.sources.add(callable.source);
      const given = planned.slice(isMember && role === 'make' ? from + 1 : from, to).map(isDefined);
      if (!isMember && role !== 'make') given.push(true);
      const maker = node.slot.provider.kind === 'class' ? 'constructor' : 'factory';
      const what = role === 'make' ? maker : role === 'prepare' ? 'init' : 'hook';
      const place = `the ${what} of ${node.name}`;
      const self = isMember ? owner : undefined;
      return this.#linkMarkers(node, place, callable, (position) => given[position] === true, self);
    });
    if (marked.length === 0) return;
    this.marked.set(node, marked);
    node.dependencies = [...planned, ...marked];
  }

  /** A node for each method with markers that the node's instances have. */
  methodsOf(node: Node): readonly Node[] {
    const prototype = instancePrototypeOf(node);
    // A method of Box<T> may well ask for Box<Box<T>>, which is planned only when it is called.
    const isDeep = node.key instanceof DerivedKey && node.key.nesting >= SHALLOW_NESTING;
    if (prototype === undefined || isDeep) return NO_NODES;
    let methods = this.#methods.get(node);
    if (methods === undefined) this.#methods.set(node, (methods = this.#linkMethods(node, prototype)));
    return methods;
  }

  linkHandler(handler: Handler): CallNode {
    const { subject, method, origin, role } = handler;
    const isNamed = method !== undefined || (subject as Function).name !== '' || origin.place === '';
    const call = new CallNode(isNamed ? handler.name : shortPlace(origin.place), role, { handler });
    if (method === undefined) return this.linkCall(call, callableOf(subject as Function));

    const controller = this.link(subject as Key, call);
    const owner = behindAliases(this, controller);
    const callable = methodOf(instancePrototypeOf(owner, true), method);
    const isExcused = owner.kind === 'broken' || handler.claim?.mayLackMethod;
    if (callable === undefined) return this.#giveUp(call, [controller], isExcused ? undefined : 'no-method');
    this.#cover(owner, method);
    this.linkCall(call, callable, owner).dependencies = [controller, ...call.dependencies!];
    return call;
  }

  /** `owner` is the provider of its `this`. */
  linkCall(call: CallNode, callable: Callable, owner?: Node): CallNode {
    const { keys = [], source } = callable;
    const listed = keys.map((key, position) => this.link(key, call, position));
    // With a list, the function has said what it needs, whether or not its source can be read.
    const isListed = callable.keys !== undefined && callable.signature === HIDDEN_SOURCE;
    const isGiven = (position: number): boolean => position < keys.length && isDefined(listed[position]!);
    const marked = isListed ? [] : this.#linkMarkers(call, call.label, callable, isGiven, owner);
    const seen = this.unchecked.has(call) ? [...this.#asked(source)].map((key) => this.link(key)) : [];
    call.dependencies = [...new Set([...listed, ...marked, ...seen])];
    this.sources.add(source);
    return call;
  }

  #linkMethods(owner: Node, prototype: object): CallNode[] {
    const injected = new Map(markedMethodsOf(prototype).map((method) => [method.name, method]));
    const names = new Set([...injected.keys(), ...methodsMatching(prototype, SHOWS_MARKER)]);
    return [...names].flatMap((name) => {
      if (this.#covered.get(owner)?.has(name)) return [];
      const method = injected.get(name);
      const call = new CallNode(`${owner.name}.${String(name)}`, 'method', { owner: method && owner });
      if (method?.isGetter) return this.#giveUp(call, [], 'wrapped');
      const callable = methodOf(prototype, name)!;
      if (method === undefined) {
        const markers = this.#probe(callable).filter(({ reason }) => reason !== 'other-callee');
        if (markers.length === 0) return [];
        if (markers.some(({ key }) => key !== undefined)) this.#note(call, call.label, '', 'not-injected');
      }
      return this.linkCall(call, callable, owner);
    });
  }

  /** `withArgs` makes a new key each time, so probing anew a method that asks for its own class would never end. */
  #probe(callable: Callable): Marker[] {
    let markers = this.#markers.get(callable.fn);
    if (markers === undefined) this.#markers.set(callable.fn, (markers = probeMarkers(callable)));
    return markers;
  }

  #linkMarkers(
    node: Node,
    place: string,
    callable: Callable,
    isGiven: (position: number) => boolean,
    owner: Node | undefined,
  ): Node[] {
    return this.#probe(callable).flatMap(({ position, isNested, name, key, reason }) => {
      if (isGiven(position) && !isNested) return [];
      if (reason !== undefined) return (this.#note(node, place, name, reason), []);
      if (key === undefined) return broken('Dependency()', markerWithoutKeyAt(place, name));
      const isBound = hasTypeArg(key) && owner?.slot !== undefined;
      const bound = isBound
        ? bindToPrototype(key, instancePrototypeOf(owner, true) ?? null, typeArgumentsOf(owner), callable.fn)
        : key;
      return this.link(bound, node, position);
    });
  }

  #giveUp(call: CallNode, dependencies: Node[], reason: Reason | undefined): CallNode {
    call.dependencies = dependencies;
    if (reason !== undefined) this.#note(call, call.label, '', reason);
    return call;
  }

  #note(node: Node, place: string, parameter: string, reason: Reason): void {
    const isCertain = !['other-callee', 'constructor', 'hidden', 'no-method', 'not-injected'].includes(
      reason,
    );
    const text = notChecked(place, parameter, reason);
    this.unchecked.set(node, [...(this.unchecked.get(node) ?? []), { text, isCertain }]);
  }

  #cover(owner: Node, name: PropertyKey): void {
    this.#covered.set(owner, (this.#covered.get(owner) ?? new Set()).add(name));
  }
}

/** Whether a marker with a key to learn may be there. This quick look spares many containers the second survey. */
export function mayHaveMarkers(node: Node): boolean {
  if (!(node instanceof ProviderNode)) return false;
  const hasMarkers = ({ call }: Step): boolean => typeof call !== 'object' || SHOWS_MARKER.test(call.source);
  return node.steps.some(hasMarkers) || methodsMatching(instancePrototypeOf(node), SHOWS_MARKER).length > 0;
}

/** What a factory makes is taken to be of the class that it is registered for. A value's methods are not injected. */
function instancePrototypeOf(node: Node, orOfValue = false): object | undefined {
  if (node.slot === undefined) return undefined;
  const { kind, target } = node.slot.provider;
  if (kind === 'class') return prototypeOf(target as Function);
  if (kind === 'value' && orOfValue) return Object(target) as object;
  const type: unknown = (kind === 'factory' && Reflect.get(target as object, MADE_CLASS)) || baseOf(node.key);
  const isMade = kind === 'factory' || kind === 'generator' || kind === 'method';
  return isMade && typeof type === 'function' ? prototypeOf(type) : undefined;
}

function calledBy({ call }: Step, owner: Node): Callable | undefined {
  return typeof call === 'object' ? call : methodOf(instancePrototypeOf(owner, true), call);
}

function methodOf(prototype: object | undefined, name: PropertyKey): Callable | undefined {
  const member = prototype && memberOf(prototype, name);
  return typeof member === 'function' ? methodCallable(prototype!, name, member) : undefined;
}

function isDefined(node: Node): boolean {
  return node.kind !== 'constant' || node.value !== undefined;
}
