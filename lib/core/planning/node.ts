import type { Problem, Stop } from '../errors/failure.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import type { Callable } from '../reflection/callable.js';
import type { Lifetime } from '../registry/provider.js';
import { schemaOf } from './schema.js';
import type { Slot } from './slot.js';

/** One vertex of a plan: what a key comes to. Only planning writes to it, and not once it is checked. */
export type Node =
  | ProviderNode
  | ConstantNode
  | DeferredNode
  | ScopeValueNode
  | UnloadedNode
  | StructuralNode;

/** What holds of a node and all that it needs, as bits. */
export const Trait = {
  /** It reaches a factory or a hook, which may return a promise. */
  mayWait: 1,
  /** It reaches a function declared `async`. */
  async: 2,
  /** It reaches a class that has to be imported first. */
  unloaded: 4,
  /** It reaches a scope or a lazy handle, and so may call back into the container. */
  callsBack: 8,
  /** The same through a singleton, from where only singletons can be asked for. */
  callsRoot: 16,
  /** It reaches a lazy handle or a selector's case, whose lifetime is not part of `rank`. */
  deferred: 32,
  transient: 64,
  /** It reaches a transient with a registered cleanup or commit hook. */
  needsOwner: 128,
  /** It reaches a commit hook, other than through a singleton. */
  commits: 256,
} as const;

/** How short-lived a scope a node needs. Level `n` has the rank `Rank.firstLevel + n`. */
export const Rank = { none: 0, anyScope: 1, firstLevel: 2 } as const;

/** One call on the way to a finished instance. */
export interface Step {
  /** `make` gives the instance, `replace` may give another, `parse` does, and the result of `prepare` is ignored. */
  readonly role: 'make' | 'prepare' | 'replace' | 'parse';
  /** The function to call, or the name of a member. */
  readonly call: Callable | PropertyKey;
  /** Its arguments are the node's dependencies in this range, then the instance. */
  readonly from: number;
  readonly to: number;
}

export const NO_NODES: readonly Node[] = [];
const NO_STEPS: readonly Step[] = [];

abstract class BaseNode<Kind extends string, S extends Slot | undefined = Slot | undefined> implements Stop {
  readonly kind: Kind;
  readonly key: Key;
  readonly slot: S;
  /** `undefined` until the plan has read them. */
  dependencies: readonly Node[] | undefined;
  /** What is wrong with this node itself. */
  problem: Problem | undefined;
  /** The dependency through which it reaches a problem. */
  blame: Node | undefined;
  progress: 'new' | 'checking' | 'checked';
  traits: number;
  rank: number;
  /** The length of the longest chain below it. */
  height: number;

  constructor(kind: Kind, key: Key, slot: S, dependencies: readonly Node[] | undefined) {
    this.kind = kind;
    this.key = key;
    this.slot = slot;
    this.dependencies = dependencies;
    this.problem = this.blame = undefined;
    this.progress = 'new';
    this.traits = this.rank = this.height = 0;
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

/** Built by a provider. An alias gives its one dependency. */
export class ProviderNode extends BaseNode<Lifetime | 'alias', Slot> {
  /** The class to construct, with the first `arity` dependencies. */
  type: (new (...args: unknown[]) => object) | undefined = undefined;
  arity = 0;
  steps: readonly Step[] = NO_STEPS;
  /** One of its own steps is declared `async`. */
  isAsync = false;
  /** From `withArgs`. */
  readonly extraArguments: readonly unknown[] | undefined;

  constructor(kind: Lifetime | 'alias', key: Key, slot: Slot, extraArguments?: readonly unknown[]) {
    super(kind, key, slot, undefined);
    this.extraArguments = extraArguments;
  }
}

/** A fixed argument, a registered value, or a singleton that was built before this plan was made. */
export class ConstantNode extends BaseNode<'constant'> {
  readonly value: unknown;

  constructor(key: Key, value: unknown, slot?: Slot) {
    super('constant', key, slot, NO_NODES);
    this.value = value;
  }
}

/** Builds `target` only on demand: a lazy handle, a forward reference in a cycle, or one case of a selector. */
export class DeferredNode extends BaseNode<'lazy' | 'choice', undefined> {
  readonly target: Key;
  /** The provider that is given the handle. */
  readonly holder: Slot | undefined;

  constructor(kind: 'lazy' | 'choice', key: Key, target: Key, holder?: Slot) {
    super(kind, key, undefined, NO_NODES);
    this.target = target;
    this.holder = holder;
  }
}

export class ScopeValueNode extends BaseNode<'scope-value', Slot> {
  readonly isOptional: boolean;
  /** What an optional one gives when it was not provided. */
  readonly absent: unknown;
  readonly hasSchema: boolean;

  constructor(key: Key, slot: Slot, isOptional: boolean, absent?: unknown) {
    super('scope-value', key, slot, NO_NODES);
    this.isOptional = isOptional;
    this.absent = absent;
    this.hasSchema = schemaOf(key) !== undefined;
  }
}

/** A class that has to be imported. After `load`, a new plan has it. */
export class UnloadedNode extends BaseNode<'unloaded'> {
  readonly load: () => Promise<unknown>;

  constructor(key: Key, load: () => Promise<unknown>, slot?: Slot) {
    super('unloaded', key, slot, NO_NODES);
    this.load = load;
  }
}

/** The list of its dependencies, the owning scope, or a key that cannot be resolved. */
export class StructuralNode extends BaseNode<'list' | 'scope' | 'broken', undefined> {
  constructor(kind: 'list' | 'scope' | 'broken', key: Key) {
    super(kind, key, undefined, kind === 'list' ? undefined : NO_NODES);
  }
}

export function broken(key: Key, problem: Problem): Node {
  const node = new StructuralNode('broken', key);
  node.problem = problem;
  return node;
}

export function has(node: Node, traits: number): boolean {
  return (node.traits & traits) !== 0;
}
