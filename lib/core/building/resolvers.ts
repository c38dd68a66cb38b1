import { isFleeting } from '../keys/derived-key.js';
import type { Key } from '../keys/key.js';
import { check } from '../planning/check.js';
import { has, type Node, ProviderNode, Trait } from '../planning/node.js';
import { hasMarkers } from '../planning/parameters.js';
import type { Callable } from '../reflection/callable.js';
import { prototypeOf } from '../reflection/classes.js';
import type { BuildHost, BuildScope, ResolverSource } from './host.js';
import { interpreterFor } from './interpreter.js';
import { type BuildFunction, type ProviderResolver, Resolver } from './resolver.js';
import { tuning } from './tuning.js';

/** Makes a faster way to build a hot resolver, or gives `undefined` where it cannot. */
export type Compiler = (resolver: Resolver, host: BuildHost) => BuildFunction | undefined;

/** Spots most factories that reach the container through a closure. A false alarm only costs time. */
const CALLS_RESOLVE = /(?<!Promise)\.resolve(?:Sync)?\(/;

/** A container's resolvers: one for each node of its plan that has been needed. */
export class Resolvers implements ResolverSource {
  byKey = new Map<unknown, Resolver>();
  version = 0;
  undeclaredAsync = 0;
  /** For nodes that their key does not lead to, such as the members of a list. */
  #byNode = new WeakMap<Node, Resolver>();
  readonly #host: BuildHost;
  readonly #compile: Compiler | undefined;

  constructor(host: BuildHost, compile: Compiler | undefined) {
    this.#host = host;
    this.#compile = compile;
  }

  clear(): void {
    this.version++;
    this.byKey = new Map();
    this.#byNode = new WeakMap();
  }

  forKey(key: Key): Resolver {
    const known = this.byKey.get(key);
    if (known !== undefined) return known;
    const node = this.#host.plan.link(key);
    const resolver = this.forNode(node);
    if (key !== node.key && !isFleeting(key)) this.byKey.set(key, resolver);
    return resolver;
  }

  forNode(node: Node): Resolver {
    const known = this.byKey.get(node.key);
    if (known?.node === node) return known;
    const { plan } = this.#host;
    const isForKey = plan.nodes.get(node.key) === node;
    let resolver = isForKey ? undefined : this.#byNode.get(node);
    if (resolver !== undefined) return resolver;

    if (node.progress !== 'checked') check(plan, node);
    resolver = new Resolver(node, this);
    if (node instanceof ProviderNode && !node.failed) this.#chooseWay(resolver as ProviderResolver);
    if (isForKey) this.byKey.set(node.key, resolver);
    else this.#byNode.set(node, resolver);
    return resolver;
  }

  warmUp(resolver: Resolver, state: BuildScope): BuildFunction {
    const { node } = resolver;
    // Cache hits do not count. A dependency that is used twice in a request would get hot first, and not be inlined.
    const isCached = node.kind === 'scoped' && state.findCell(node.slot) !== undefined;
    if (isCached || ++resolver.runs < tuning.hotAfter) return interpreterFor(node);
    return (resolver.hot = this.#compile?.(resolver, this.#host) ?? interpreterFor(node));
  }

  /** Decides whether a provider needs tracing, and whether it can do without the general steps. */
  #chooseWay(resolver: ProviderResolver): void {
    const { node } = resolver;
    const { type, steps } = node;
    const hasMethods = type !== undefined && resolver.methodsOf(prototypeOf(type)!).length > 0;
    const mayCallBack = has(node, node.kind === 'singleton' ? Trait.callsRoot : Trait.callsBack);
    resolver.waits = node.isAsync;
    resolver.isTraced =
      steps.length > 0 &&
      (mayCallBack ||
        // Any async function can reach the ambient scope.
        (node.isAsync && this.#host.ambient !== undefined) ||
        steps.some(({ call }) => (typeof call === 'object' ? CALLS_RESOLVE.test(call.source) : hasMethods)));

    // What it asks its scope for has to be noted, for the order of cleanup and for `reset`.
    const asksItsScope = mayCallBack && (node.kind === 'singleton' || needsKind(node, 'scope'));
    if (resolver.isTraced || asksItsScope || hasMethods) return;
    if (type !== undefined) resolver.shortcut = steps.length === 0 ? 'class' : undefined;
    else if (node.kind !== 'singleton' && isSingleCall(node))
      resolver.shortcut = node.slot.provider.kind as 'factory' | 'generator';
    resolver.isSimpleClass =
      resolver.shortcut === 'class' &&
      !resolver.mayWait &&
      node.arity <= 4 &&
      this.#host.observers === undefined;
  }
}

function isSingleCall(node: ProviderNode): boolean {
  const { kind } = node.slot.provider;
  if ((kind !== 'factory' && kind !== 'generator') || node.steps.length !== 1) return false;
  return !needsKind(node, 'choice') && !hasMarkers(node.steps[0]!.call as Callable, node.dependencies!);
}

function needsKind(node: Node, kind: Node['kind']): boolean {
  return node.dependencies!.some((dependency) => dependency.kind === kind);
}
