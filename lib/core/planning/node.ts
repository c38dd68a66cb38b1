import type { Problem, Stop } from '../errors/failure.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import type { Callable } from '../reflection/callable.js';
import { type MarkedMethod, NO_METHODS } from '../reflection/methods.js';
import type { Lifetime } from '../registry/provider.js';
import type { Cell } from '../scopes/cell.js';
import type { ScopeState } from '../scopes/scope-state.js';
import type { Slot } from './slot.js';

export type NodeKind =
  | Lifetime // built by a provider
  | 'constant'
  | 'alias' // its one dependency
  | 'list' // all its dependencies
  | 'lazy' // a handle on `target`
  | 'choice' // a function that builds `target`
  | 'scope'
  | 'scope-value'
  | 'unloaded' // waits for `load`
  | 'broken';

/** What holds of a node and all that it needs, as bits. */
export const Trait = {
  /** Resolving it may give a `Pending`. */
  mayWait: 1,
  /** It reaches a function declared `async`. */
  async: 2,
  unloaded: 4,
  /** It reaches a scope or a lazy handle, and so may call back into the container. */
  callsBack: 8,
  /** The same through a singleton, from where only singletons can be asked for. */
  callsRoot: 16,
  /** It reaches a lazy handle or a choice, whose lifetime is not part of `rank`. */
  deferred: 32,
  transient: 64,
  /** It reaches a transient with a registered cleanup or commit hook. */
  needsOwner: 128,
} as const;

/** How short-lived a scope a node needs. Level `n` has the rank `Rank.firstLevel + n`. */
export const Rank = { none: 0, anyScope: 1, firstLevel: 2 } as const;

/** One call on the way to a finished instance. */
export interface Step {
  /** `make` gives the instance, `replace` may give another, and the result of `prepare` is ignored. */
  readonly role: 'make' | 'prepare' | 'replace' | 'parse';
  /** The function to call, or the name of a member. */
  readonly call: Callable | PropertyKey;
  /** Its arguments are the node's dependencies in this range, then the instance. */
  readonly from: number;
  readonly to: number;
}

/** Gives the instance, or a `Pending` for it. `builtFor` is the singleton under construction, if any. */
export type Resolver = (node: Node, state: ScopeState, builtFor: Cell | undefined) => unknown;

/** Makes a plain factory's finished result the scope's. */
export type TakeOn = (node: Node, state: ScopeState, builtFor: Cell | undefined, instance: unknown) => void;

const NONE: readonly never[] = [];

/** One vertex of a plan: what a key comes to, and what is known about it. */
export class Node implements Stop {
  readonly kind: NodeKind;
  readonly key: Key;
  readonly slot: Slot | undefined;

  /** `undefined` until the plan has read them. */
  dependencies: readonly Node[] | undefined = undefined;
  /** The class to construct, with the first `arity` dependencies. */
  type: (new (...args: unknown[]) => object) | undefined = undefined;
  arity = 0;
  steps: readonly Step[] = NONE;
  methods: readonly MarkedMethod[] = NO_METHODS;
  /** The prototype that `methods` were read from. */
  prototype: object | null | undefined = undefined;
  /** By kind: the deferred key, the loader, the extra arguments of `withArgs`, or that a scope value is optional. */
  detail: unknown = undefined;

  /** For a lazy handle: the provider that is given it. */
  holder: Slot | undefined = undefined;

  /** What is wrong with this node itself. */
  problem: Problem | undefined = undefined;
  /** The dependency through which it reaches a problem. */
  blame: Node | undefined = undefined;
  progress: 'new' | 'checking' | 'checked' = 'new';
  traits = 0;
  rank: number = Rank.none;
  height = 0;

  /** `value` is its instance for as long as this plan lasts. */
  settled = false;
  value: unknown = undefined;
  /** Where it has been found fit to resolve: 0 nowhere yet, 1 in a scope, 2 at the root too. */
  admitted = 0;
  /** Whether one of its own steps is declared `async`, or has been seen to return a promise. */
  timing: 'sync' | 'async' | 'promised' = 'sync';
  /** With a shortcut, one call and taking the instance on are all that building it takes. */
  shortcut: 'class' | 'factory' | undefined = undefined;
  /** Its functions have to be followed across their awaits, in case they call back. */
  traced = false;
  /** Set by execution once the node is hot. */
  resolver: Resolver | undefined = undefined;
  takeOn: TakeOn | undefined = undefined;
  headStarts: readonly (readonly Node[])[] | undefined = undefined;
  /** `timings.learnt` when those were found. */
  headStartsAsOf = 0;
  runs = 0;

  constructor(kind: NodeKind, key: Key, slot?: Slot) {
    this.kind = kind;
    this.key = key;
    this.slot = slot;
  }

  get name(): string {
    return keyName(this.key);
  }

  get lifetime(): Lifetime | undefined {
    return this.kind === 'alias' ? undefined : this.slot?.provider.lifetime;
  }

  get level(): string | undefined {
    return this.slot?.provider.level;
  }

  get label(): string {
    const provider = this.slot?.provider;
    if (provider === undefined) return this.name;
    const notes = [this.lifetime ?? 'alias', provider.level, provider.module && `in ${provider.module}`];
    return `${this.name} (${notes.filter(Boolean).join(', ')})`;
  }

  get identity(): unknown {
    return this.slot ?? this;
  }

  get failed(): boolean {
    return this.problem !== undefined || this.blame !== undefined;
  }
}

export function leaf(kind: NodeKind, key: Key, slot?: Slot): Node {
  const node = new Node(kind, key, slot);
  node.dependencies = NONE;
  return node;
}

export function constant(key: Key, value: unknown, slot?: Slot): Node {
  const node = leaf('constant', key, slot);
  node.settled = true;
  node.value = value;
  return node;
}

export function broken(key: Key, problem: Problem): Node {
  const node = leaf('broken', key);
  node.problem = problem;
  return node;
}
