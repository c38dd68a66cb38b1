import type { Key } from '../keys/key.js';
import type { Lifetime } from '../registry/provider.js';
import type { Scope } from '../scopes/scope.js';

/** Times are milliseconds on the clock of `performance.now()`. */
interface Timed {
  readonly startedAt: number;
  readonly duration: number;
}

interface AboutProvider extends Timed {
  /** The scope that owns the instance: the root, for a singleton. */
  readonly scope: Scope;
  readonly key: Key;
  readonly name: string;
  readonly lifetime: Lifetime;
}

/**
 * What `di.observe` reports. A build's time is the provider's own: it starts when its dependencies are ready.
 * `error` is present when the thing failed.
 *
 * @example
 * di.observe((event) => {
 *   if (event.type === 'built') console.log(event.name, event.duration);
 * });
 */
export type ContainerEvent =
  | { readonly type: 'scope-opened'; readonly scope: Scope; readonly startedAt: number }
  | (Timed & { readonly type: 'scope-closed'; readonly scope: Scope; readonly error?: unknown })
  | (AboutProvider & { readonly type: 'built'; readonly dependencies: readonly Key[] })
  | (AboutProvider & { readonly type: 'failed'; readonly error: unknown })
  | (AboutProvider & { readonly type: 'committed' | 'cleaned'; readonly error?: unknown });
