import type { ManagedContainer } from './host.js';
import type { DependencyError } from '../errors/dependency-error.js';
import { Failure } from '../errors/failure.js';
import { checkOptionNames, invalidArgument } from '../errors/usage.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { failureOf } from '../planning/check.js';
import type { Node } from '../planning/node.js';
import type { Plan } from '../planning/plan.js';
import { imports } from '../planning/provider-node.js';
import { behindAliases } from '../planning/recipe.js';
import { type Lifetime, LIFETIMES, type ProviderKind } from '../registry/provider.js';
import { isReady, Vacant } from '../scopes/cell.js';
import { Phase } from '../scopes/scope-state.js';

/**
 * One registration, as `di.providers()` lists it.
 *
 * @example
 * const names = di.providers({ lifetime: 'scoped' }).map((provider) => provider.name);
 */
export interface ProviderInfo {
  readonly key: Key;
  readonly name: string;
  /** A selector counts as a `factory`, and a factory class as a `method`. */
  readonly kind: ProviderKind;
  /** Absent for an alias, which has that of its target. */
  readonly lifetime: Lifetime | undefined;
  readonly level: string | undefined;
  /** The name of the configurator that registered it. */
  readonly module: string | undefined;
  readonly multi: boolean;
}

/**
 * Where a singleton stands. A scoped or transient provider is `idle` until the container closes.
 *
 * @example
 * const healthy = di.status(Pool).state === 'ready';
 */
export type ProviderStatus =
  | { readonly state: 'idle' | 'starting' | 'ready' | 'closed'; readonly error?: undefined }
  | { readonly state: 'failed'; readonly error: DependencyError };

export function listProviders(
  container: ManagedContainer,
  filter: { lifetime?: Lifetime; module?: string },
): ProviderInfo[] {
  const mistake = checkOptionNames('providers', filter, ['lifetime', 'module']);
  if (mistake !== undefined) throw mistake;
  if (filter.lifetime !== undefined && !LIFETIMES.includes(filter.lifetime)) {
    throw invalidArgument(
      `There is no lifetime ${filter.lifetime}.`,
      `The lifetimes are: ${LIFETIMES.join(', ')}.`,
    );
  }
  container.registry.dereferenceKeys();
  return container.registry
    .providers()
    .map(({ key, kind, lifetime, level, module, multi }) => {
      return {
        key,
        name: keyName(key),
        kind,
        lifetime: kind === 'alias' ? undefined : lifetime,
        level,
        module,
        multi,
      };
    })
    .filter(
      ({ lifetime, module }) =>
        (filter.lifetime ?? lifetime) === lifetime && (filter.module ?? module) === module,
    );
}

/** The node at the end of any aliases. Throws if there is no provider. */
export function providerBehind(plan: Plan, key: Key): Node {
  const node = behindAliases(plan, plan.link(key));
  if (node.kind === 'broken') throw failureOf(plan, node).toError();
  return node;
}

export function statusOf({ plan, root, singletons }: ManagedContainer, key: Key): ProviderStatus {
  const node = providerBehind(plan, key);
  if (root.phase === Phase.closed) return { state: 'closed' };
  const loading = node.kind === 'unloaded' && node.slot ? imports.get(node.slot.provider) : undefined;
  if (loading?.failed) return { state: 'failed', error: Failure.at(node, loading.failed.thrown).toError() };
  if (loading && node.slot!.provider.kind === 'import') return { state: 'starting' };
  const cell = node.slot && singletons.get(node.slot);
  if (cell === undefined) return { state: node.kind === 'constant' ? 'ready' : 'idle' };
  if (cell.value instanceof Vacant) return { state: 'failed', error: cell.value.failure.toError() };
  return { state: isReady(cell.value) ? 'ready' : 'starting' };
}
