import {
  missingProvider,
  invalid,
  notAKey,
  runawayGeneric,
  tooManyObjects,
  unboundTypeArgument,
  argumentsForCached,
} from '../errors/plan-problems.js';
import { duplicateProvider } from '../errors/usage.js';
import type { Warnings } from '../errors/warnings.js';
import { DerivedKey, hasForm, isNullable } from '../keys/derived-key.js';
import { baseOf, closeGeneric } from '../keys/generic.js';
import { isKey, type Key, Token } from '../keys/key.js';
import { describeKind, keyName } from '../keys/key-name.js';
import { scopeKey, untracedScopeKey } from '../keys/scope-key.js';
import { dereference } from '../keys/substitute.js';
import { TypeReference } from '../keys/type-reference.js';
import { isClass } from '../reflection/classes.js';
import type { AutoProviders } from '../registry/auto-providers.js';
import type { Provider } from '../registry/provider.js';
import type { Registry } from '../registry/registry.js';
import type { Settings } from '../registry/settings.js';
import { Catalogue } from './catalogue.js';
import { PendingConstants } from './constants.js';
import { MAX_DEEP_FORMS, MAX_NESTING, MAX_OBJECT_KEYS, SHALLOW_NESTING } from './limits.js';
import {
  broken,
  ConstantNode,
  DeferredNode,
  type Node,
  StructuralNode,
  ProviderNode,
  ScopeValueNode,
  UnloadedNode,
} from './node.js';
import { providerNode } from './provider-node.js';
import { behindAliases } from './recipe.js';
import type { Slot, Slots } from './slot.js';

/** What planning needs to know of a container. */
export interface PlanSource {
  readonly registry: Registry;
  readonly slots: Slots;
  readonly settings: Settings;
  readonly warnings: Warnings;
  /** Present under `autoRegister`. */
  readonly autoProviders: AutoProviders | undefined;
  /** The instance of a singleton, if it has been built. */
  builtSingleton(slot: Slot): { readonly value: unknown } | undefined;
}

/** Turns keys into nodes, one for each key. Any change to the registry calls for a new plan. */
export class Plan {
  /** By key, or by slot for providers that share their key. */
  readonly nodes = new Map<unknown, Node>();
  readonly source: PlanSource;
  readonly catalogue: Catalogue;
  /** For looking, not building: it goes on past built singletons, and into every case of a selector. */
  readonly isSurvey: boolean;
  readonly #uncachedNodes = new WeakMap<DerivedKey, Node>();
  readonly #clashes: readonly Key[];
  readonly #constants: PendingConstants;
  #deepForms = 0;
  #objectKeys = 0;

  constructor(source: PlanSource, isSurvey = false) {
    source.registry.dereferenceKeys();
    this.source = source;
    this.catalogue = new Catalogue(source.registry);
    this.#constants = new PendingConstants(source.registry, this.catalogue);
    this.isSurvey = isSurvey;
    this.#clashes = source.registry.clashes();
  }

  /** The node for a key, whose dependencies may not have been read yet. The rest is for the error if it is no key. */
  link(key: Key, consumer?: Node, position = 0): Node {
    let node = this.nodes.get(key);
    if (node !== undefined) return node;

    if (key instanceof DerivedKey ? key.malformed : !isKey(key)) {
      const where = consumer && { consumer: consumer.name, position };
      return broken(key, notAKey(isKey(key) ? keyName(key) : describeKind(key), where));
    }
    if (key instanceof DerivedKey && key.fleeting) {
      node = this.#uncachedNodes.get(key);
      if (node === undefined) this.#uncachedNodes.set(key, (node = this.#create(key)));
    } else if (key instanceof DerivedKey && key.holdsObject && ++this.#objectKeys > MAX_OBJECT_KEYS) {
      return broken(key, tooManyObjects(key.name, MAX_OBJECT_KEYS));
    } else {
      this.nodes.set(key, (node = this.#create(key)));
    }
    return node;
  }

  /** The node for one provider, where its key alone may not say which. */
  linkProvider(provider: Provider, key: Key): Node {
    if (this.catalogue.providerFor(key) === provider) return this.link(key);
    const slot = this.source.slots.of(provider, key);
    let node = this.nodes.get(slot);
    if (node === undefined) this.nodes.set(slot, (node = providerNode(this, provider, key)));
    return node;
  }

  providerFor(key: Key): Provider | undefined {
    return this.catalogue.providerFor(key) ?? this.source.autoProviders?.find(key);
  }

  /** Lets a plan that is only for looking add to what a provider was read to need. */
  afterRecipe?(node: ProviderNode): void;

  #create(key: Key): Node {
    if (key instanceof Token) {
      if (key instanceof DerivedKey && key.form === 'generic' && this.#isRunaway(key)) {
        return broken(key, runawayGeneric(keyName(baseOf(key)), MAX_NESTING));
      }
      const dereferenced = dereference(key);
      if (dereferenced !== key) return this.link(dereferenced);
      if (key instanceof TypeReference && key.problem !== undefined) return broken(key, invalid(key.problem));
      const derived =
        key instanceof DerivedKey ? (this.#constants.nodeFor(key) ?? this.#derived(key)) : undefined;
      if (derived !== undefined) return derived;
    }
    if (key === scopeKey.current || key === untracedScopeKey) return new StructuralNode('scope', key);
    if (this.#clashes.includes(key)) {
      return broken(key, { code: 'DUPLICATE_PROVIDER', summary: duplicateProvider(keyName(key)).message });
    }
    const provider = this.providerFor(key);
    if (provider !== undefined) return providerNode(this, provider, key);
    // A class of the application that is not loaded cannot be registered. A package's may be, unrecognised.
    const type = baseOf(key);
    const isWorthLoading =
      this.source.settings.autoRegister || (type instanceof TypeReference && type.external);
    return (isWorthLoading ? unloaded(key, type) : undefined) ?? this.#missing(key);
  }

  /** Gives nothing for the forms that name a registration. */
  #derived(key: DerivedKey): Node | undefined {
    const part = key.parts[0]!;
    switch (key.form) {
      case 'value':
        return new ConstantNode(key, key.detail);
      case 'inline': {
        const provider = key.detail as Provider;
        return this.linkProvider(provider, key.open ? provider.key : closeGeneric(provider.key, key.parts));
      }
      case 'optional':
        // A parameter with a default takes `undefined`, even if its type allows `null`.
        return this.#optional(key, this.link(isNullable(part) ? part.parts[0]! : part));
      case 'forward':
        return new DeferredNode('lazy', key, part);
      case 'choice':
      case 'lazy': {
        if (key.form === 'choice' && this.isSurvey) return this.link(part);
        return new DeferredNode(key.form, key, part);
      }
    }
    if (key.open) return broken(key, unboundTypeArgument(keyName(key.form === 'argument' ? part : key)));
    switch (key.form) {
      case 'argument':
        return unloaded(key, part) ?? new ConstantNode(key, part);
      case 'instanceOf':
        // A Mongoose model is a key too, and may have a provider.
        return this.catalogue.providerFor(part) ? this.link(part) : new ConstantNode(key, part);
      case 'all':
        return new StructuralNode('list', key);
      case 'withArgs':
        return this.#withArguments(key, this.link(part));
    }
    return undefined;
  }

  #optional(key: DerivedKey, target: Node): Node {
    const final = behindAliases(this, target);
    if (final.kind === 'scope-value') return new ScopeValueNode(final.key, final.slot, true, key.detail);
    return this.#isAbsent(target) ? new ConstantNode(key, key.detail) : target;
  }

  #isAbsent(node: Node): boolean {
    const { kind, key, slot, problem } = node;
    if (kind === 'list') return this.catalogue.matchesOf((key as DerivedKey).parts[0]!).length === 0;
    if (kind === 'lazy') return this.#isAbsent(this.link(node.target));
    if (kind === 'broken') return problem!.code === 'MISSING_PROVIDER' || key instanceof TypeReference;
    // Nothing is loaded only to find out whether an optional dependency is there.
    const isUnknownClass = kind === 'unloaded' && slot === undefined && !hasForm(key, 'argument');
    return isUnknownClass && !this.source.settings.autoRegister && this.#constants.of(key).length === 0;
  }

  #withArguments(key: DerivedKey, target: Node): Node {
    if (target.kind === 'broken' || target.kind === 'unloaded') return target;
    if (target.kind !== 'transient' && target.kind !== 'alias')
      return broken(target.key, argumentsForCached(target.name));
    return new ProviderNode(target.kind, target.key, target.slot, key.detail as unknown[]);
  }

  #missing(key: Key): Node {
    // Looking for near names is slow, and a key that is only optional never needs them.
    const describe = () =>
      missingProvider(keyName(key), this.catalogue.suggestionsFor(key), isClass(baseOf(key)));
    const { code, summary } = missingProvider(keyName(key), [], false);
    return broken(key, {
      code,
      summary,
      get hint() {
        return describe().hint;
      },
    });
  }

  #isRunaway(key: DerivedKey): boolean {
    return key.nesting > MAX_NESTING || (key.nesting > SHALLOW_NESTING && ++this.#deepForms > MAX_DEEP_FORMS);
  }
}

/** References whose module was loaded and still gave no class. */
const exhausted = new WeakSet<TypeReference>();

/** A node that waits for the class behind `type`, if there is one to wait for. */
function unloaded(key: Key, type: Key): Node | undefined {
  if (!(type instanceof TypeReference) || type.load === undefined || exhausted.has(type)) return undefined;
  return new UnloadedNode(key, () => type.load!().then(() => exhausted.add(type)));
}
