import type { Key } from '../keys/key.js';
import type { Node, ProviderNode } from '../planning/node.js';
import type { Callable } from '../reflection/callable.js';
import type { Cell } from '../scopes/cell.js';
import type { ScopeHost, ScopeObserver } from '../scopes/host.js';
import type { ScopeState } from '../scopes/scope-state.js';
import type { BuildFunction, Resolver } from './resolver.js';

/** What building needs of a container. */
export interface BuildHost extends ScopeHost {
  readonly resolvers: ResolverSource;
  readonly observers: BuildObserver | undefined;
  readonly injector: Injector;
  /** Drops the plan and its resolvers. Instances stay. */
  replan(): void;
}

export type BuildScope = ScopeState<BuildHost>;

export interface ResolverSource {
  /** Those that have been asked for since the plan was made. */
  readonly byKey: ReadonlyMap<unknown, Resolver>;
  /** Changes whenever the plan is dropped. */
  readonly version: number;
  /** How many providers have returned a promise without being declared `async`. */
  undeclaredAsync: number;
  /** Plans and checks the key, if that has not been done. */
  forKey(key: Key): Resolver;
  forNode(node: Node): Resolver;
  /** Counts a run of a resolver that is not hot yet, and says how to build this time. */
  warmUp(resolver: Resolver, state: BuildScope): BuildFunction;
}

export interface BuildObserver extends ScopeObserver {
  built(state: ScopeState, node: ProviderNode, startedAt: number): void;
  failed(state: ScopeState, node: ProviderNode, startedAt: number, thrown: unknown): void;
}

/** Fills `Dependency()` markers. */
export interface Injector {
  /** Calls a factory or a hook. If a marker has to wait, it gives a promise, of an `Untouched` unless the function gave one. */
  callProvider(
    callable: Callable,
    self: unknown,
    args: unknown[],
    state: ScopeState,
    forSingleton: Cell | undefined,
  ): unknown;
  /** Makes the marked methods of a new instance draw on the scope that owns it. */
  injectMethods(resolver: Resolver<ProviderNode>, instance: object, state: ScopeState): void;
}
