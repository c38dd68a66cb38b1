/**
 * What the transform writes into users' builds. Every later release must read it, so add to it only
 * under a new version number, or where an older release ignores the addition and still fails safely.
 * docs/type-transform.md describes it.
 */
export const FORMAT_VERSION = 1;

/** The static method that returns a class's `Metadata`. */
export const METADATA_METHOD = 'scopewire.types';
/** `globalThis[Symbol.for(…)]`: a Map from a type's id to a function that returns its class or token. */
export const DECLARED_TYPES = 'scopewire.declared';
/** `globalThis[Symbol.for(…)]`: a WeakMap from a factory to a function that returns its `Metadata`. */
export const FACTORIES = 'scopewire.factories';

/** The static method that returns a class's `Members`. A release that does not know it runs the class all the same. */
export const MEMBERS_METHOD = 'scopewire.members';
/** `Members` has a version of its own, since the container does not read it. */
export const MEMBERS_VERSION = 1;

/** The static method that returns a class's `Decorators`. It is apart so that asking evaluates no marker's key. */
export const DECORATORS_METHOD = 'scopewire.decorators';

/** What the metadata of other containers' decorators does not show. */
export interface Decorators extends Versioned {
  /** The type of each field and parameter, by name or position, whose `@Inject()` has no token. */
  readonly bare?: readonly (readonly [place: string | number, type: Descriptor])[];
  /** The error for each field whose decorator cannot be honoured. */
  readonly refused?: readonly (readonly [field: string, message: string])[];
}

export interface Members extends Versioned {
  /** The private and protected methods that the class itself declares. */
  readonly nonPublic: readonly string[];
}

export interface Versioned {
  readonly scopewire: number;
}

export interface Metadata extends Versioned {
  readonly parameters?: readonly Descriptor[];
  /** The type arguments given to the base class. */
  readonly base?: readonly Descriptor[];
  /** The generic types that it implements, extends or returns, where their arguments are not its own in order. */
  readonly provides?: readonly Descriptor[];
  readonly abstract?: true;
}

/** The argument that the transform gives to `keyOf` and to `Dependency`. */
export interface WrittenType extends Versioned {
  readonly type: Descriptor;
  /** Never written by the transform: where a marker keeps its key between calls. */
  key?: unknown;
}

/** Ways to a type's class, or to a constant, other than its id. */
export interface Access {
  /** Reads the class from where the type was named. */
  readonly get?: () => unknown;
  /** Imports the module that has it, under `path`. */
  readonly load?: () => Promise<unknown>;
  readonly path?: readonly string[];
  /** The transform did not see the class, so it may be loaded, and registered, with its id unknown. */
  readonly external?: boolean;
}

export type Descriptor =
  | readonly ['type', id: string, access?: Access]
  | readonly ['key', key: unknown]
  | readonly ['generic', open: Descriptor, ...args: Descriptor[]]
  | readonly ['named', of: Descriptor, name: string]
  | readonly ['all' | 'optional' | 'lazy' | 'itself', of: Descriptor]
  | readonly ['argument' | 'instance', index: number]
  | readonly ['scope' | 'default']
  | readonly ['constant', id: string, access?: Access]
  | readonly ['nullable', of: Descriptor]
  /** `instead` may hold a `constant` or a `nullable`. A release that knows neither reports the problem. */
  | readonly ['problem', type: string, message: string, instead?: Descriptor];
