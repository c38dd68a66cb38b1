import type { Key } from '../keys/key.js';
import type { Lifetime } from '../registry/provider.js';

/** Times are milliseconds on the clock of `performance.now()`. */
interface Timed {
  readonly startedAt: number;
  readonly duration: number;
}

interface AboutProvider<Scope> extends Timed {
  /** The scope that owns the instance: the root, for a singleton. */
  readonly scope: Scope;
  readonly key: Key;
  readonly name: string;
  readonly lifetime: Lifetime;
}

/** `ContainerEvent`, for this type of scope. The class `Scope` is defined above this folder. */
export type EventIn<Scope> =
  | { readonly type: 'scope-opened'; readonly scope: Scope; readonly startedAt: number }
  | (Timed & { readonly type: 'scope-closed'; readonly scope: Scope; readonly error?: unknown })
  | (AboutProvider<Scope> & { readonly type: 'built'; readonly dependencies: readonly Key[] })
  | (AboutProvider<Scope> & { readonly type: 'failed'; readonly error: unknown })
  | (AboutProvider<Scope> & { readonly type: 'committed' | 'cleaned'; readonly error?: unknown });
