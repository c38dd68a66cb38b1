import { has, type Node, type ProviderNode, Rank, Trait } from '../planning/node.js';
import type { Slot } from '../planning/slot.js';
import { type MarkedMethod, markedMethodsOf, NO_METHODS } from '../reflection/methods.js';
import type { Cell } from '../scopes/cell.js';
import type { DisposerName } from '../scopes/resource.js';
import type { ScopeState } from '../scopes/scope-state.js';
import type { BuildScope, ResolverSource } from './host.js';

/**
 * Gives the instance or a `Pending` for it, or throws a `Failure`. `forSingleton` is the cell of the singleton that is
 * being built, if any, which will own the transients made for it.
 */
export type BuildFunction<N extends Node = Node> = (
  resolver: Resolver<N>,
  state: BuildScope,
  forSingleton: Cell | undefined,
) => unknown;

/** A checked node, with all that building it has taught. It is dropped with its plan. */
export class Resolver<N extends Node = Node> {
  readonly node: N;
  readonly slot: Slot | undefined;
  readonly source: ResolverSource;
  /** `value` is its instance for as long as the plan lasts: it is a constant, or a singleton that has been built. */
  isReady: boolean;
  value: unknown;
  /** Where it is known that the plan allows resolving it. What the root allows, every scope does. */
  checkedFor: 'nowhere' | 'scope' | 'root' = 'nowhere';
  /** Building it may give a `Pending`. */
  readonly mayWait: boolean;
  /** It reaches a class to load, or a function declared `async` that may still have to run. */
  reachesAsync: boolean;
  /** One of its own functions is declared `async`, or has been seen to return a promise. */
  waits = false;
  /** Set when one `new` or one call builds it, with no hooks, so the general steps can be skipped. */
  shortcut: 'class' | 'factory' | 'generator' | undefined = undefined;
  /** It has the shortcut of a class, at most four dependencies and none that waits, and nobody observes it. */
  isSimpleClass = false;
  /** Its functions are followed across their awaits, in case they call back into the container. */
  isTraced = false;
  /** It may give a thenable without a word, since that is meant or has been warned of. */
  allowsThenable = false;
  runs = 0;
  /** How to build it, once it is hot. */
  hot: BuildFunction | undefined = undefined;
  /** What to start before the rest. It holds until the count in `source.undeclaredAsync` changes. */
  headStarts:
    | { readonly paths: readonly (readonly Resolver[])[]; readonly undeclaredAsync: number }
    | undefined = undefined;
  /** The prototype of its last instance, and the marked methods that this has. */
  prototype: object | null | undefined = undefined;
  methods: readonly MarkedMethod[] = NO_METHODS;
  /** Generated for a hot factory or generator: the disposer of a result that needs nothing else done, or `undefined`. */
  checkResult: ((result: unknown) => DisposerName | false | undefined) | undefined = undefined;
  private linked: readonly Resolver[] | undefined = undefined;

  constructor(node: N, source: ResolverSource) {
    this.node = node;
    this.slot = node.slot;
    this.source = source;
    this.isReady = node.kind === 'constant';
    this.value = node.kind === 'constant' ? node.value : undefined;
    this.mayWait = has(node, Trait.mayWait | Trait.unloaded);
    this.reachesAsync = has(node, Trait.async | Trait.unloaded);
  }

  get dependencies(): readonly Resolver[] {
    return (this.linked ??= this.node.dependencies!.map((node) => this.source.forNode(node)));
  }

  /** Notes that one of its functions has returned a promise. */
  sawPromise(): void {
    if (!this.waits) this.source.undeclaredAsync++;
    this.waits = true;
  }

  /** Its instances nearly always have one prototype. */
  methodsOf(prototype: object | null): readonly MarkedMethod[] {
    if (prototype !== this.prototype) {
      this.prototype = prototype;
      this.methods = markedMethodsOf(prototype);
    }
    return this.methods;
  }
}

export type ProviderResolver = Resolver<ProviderNode>;

/** Builds by the fastest way that the resolver has. See `BuildFunction`. */
export function build(resolver: Resolver, state: BuildScope, forSingleton: Cell | undefined): unknown {
  if (resolver.isReady) return resolver.value;
  return (resolver.hot ?? resolver.source.warmUp(resolver, state))(resolver, state, forSingleton);
}

/** The nearest scope of a node's level, if there is one. */
export function scopeOfLevel<S extends ScopeState>(node: Node, start: S): S | undefined {
  let state: ScopeState | undefined = start;
  while (state !== undefined && state.level !== node.rank - Rank.firstLevel) state = state.parent;
  return state as S | undefined;
}

/** Where a node's instance is cached, if it has been asked for. */
export function cellOf(node: Node, state: ScopeState): Cell | undefined {
  if (node.kind !== 'scoped') return node.slot && state.container.singletons.get(node.slot);
  return (node.level === undefined ? state : scopeOfLevel(node, state))?.findCell(node.slot);
}

export function nodesOf(resolvers: readonly Resolver[]): Node[] {
  return resolvers.map(({ node }) => node);
}
