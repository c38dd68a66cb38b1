import type { Problem } from '../errors/failure.js';
import type { Key } from '../keys/key.js';
import type { Positions } from '../reflection/positions.js';

/**
 * How long an instance lives: as long as the container, as long as a scope, or one for each use.
 *
 * @example
 * const lifetime: Lifetime = 'scoped';
 */
export type Lifetime = 'singleton' | 'scoped' | 'transient';

export const LIFETIMES: readonly Lifetime[] = ['singleton', 'scoped', 'transient'];

/** How a provider comes by its instance, and so what its `target` is. */
export type ProviderKind =
  | 'class' // the class
  | 'factory' // the function
  | 'generator' // the generator function
  | 'method' // the name of a member of the first dependency
  | 'value' // the value
  | 'alias' // the key to forward to
  | 'import' // a function that loads the class
  | 'scope-value';

/** The hazards that a registration can say it means. */
export const ALLOWABLE = ['UNAWAITED_THENABLE', 'SKIPPED_CLEANUP', 'IGNORED_DECORATOR'] as const;

export type Allowable = (typeof ALLOWABLE)[number];

export type InstanceHook = (instance: unknown) => unknown;

/** The one shape that every registration is brought to. */
export interface Provider {
  /** Changes only when the class behind a type reference in it has loaded. */
  key: Key;
  readonly lifetime: Lifetime;
  readonly level: string | undefined;
  /** An `import` becomes a `class` once it has been loaded. */
  kind: ProviderKind;
  target: unknown;
  /** Type arguments that came with the class, as in `useClass: generic(SqlStore, User)`. */
  typeArguments: readonly Key[] | undefined;
  readonly inject: readonly Key[] | undefined;
  /** In place of `inject`: keys for some parameters, where the rest are left to the class or the factory. */
  readonly injectAt: Positions | undefined;
  readonly init: string | symbol | Function | undefined;
  readonly dispose: InstanceHook | false | undefined;
  readonly commit: InstanceHook | undefined;
  readonly allow: readonly Allowable[] | undefined;
  readonly multi: boolean;
  /** What to do if the key is taken. */
  readonly ifTaken: 'fail' | 'replace' | 'keep';
  /** The name of the configurator that registered it. */
  readonly module: string | undefined;
  /** Set when `autoRegister` has made it for a class that is unlikely to be meant. */
  readonly hazard?: Problem;
}

/** A `configure` hook. */
export interface Hook {
  readonly key: Key;
  readonly fn: Function;
}
