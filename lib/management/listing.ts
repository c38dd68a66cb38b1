import type { Container } from '../container.js';
import type { DependencyError } from '../errors/dependency-error.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { settle } from '../keys/substitute.js';
import { failureOf } from '../planning/check.js';
import type { Node } from '../planning/node.js';
import { Plan } from '../planning/plan.js';
import { dependenciesOf } from '../planning/recipe.js';
import { findPath, neighboursOf, reachable } from '../planning/search.js';
import type { Lifetime, ProviderKind } from '../registry/provider.js';
import { isReady, Vacant } from '../scopes/cell.js';
import { Phase } from '../scopes/scope-state.js';
import { standsFor } from './survey.js';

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
  container: Container,
  filter: { lifetime?: Lifetime; module?: string },
): ProviderInfo[] {
  container.registry.settleKeys();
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
  const forwarded = reachable([plan.link(key)], (node) =>
    node.kind === 'alias' ? dependenciesOf(plan, node) : [],
  );
  const node = [...forwarded].at(-1)!;
  if (node.kind === 'broken') throw failureOf(plan, node).toError();
  return node;
}

export function statusOf({ plan, root }: Container, key: Key): ProviderStatus {
  const node = providerBehind(plan, key);
  if (root.phase === Phase.closed) return { state: 'closed' };
  const cell = node.slot?.cell;
  if (cell === undefined) return { state: node.settled ? 'ready' : 'idle' };
  if (cell.value instanceof Vacant) return { state: 'failed', error: cell.value.failure.toError() };
  return { state: isReady(cell.value) ? 'ready' : 'starting' };
}

export function dependsOn(container: Container, dependent: Key, dependency: Key): boolean {
  const plan = new Plan(container, true);
  const start = plan.link(dependent);
  if (start.kind === 'broken') throw failureOf(plan, start).toError();
  const wanted = settle(dependency);
  const needsIt = (node: Node): boolean => neighboursOf(plan, node).some((next) => standsFor(next, wanted));
  return findPath(start, (node) => neighboursOf(plan, node), needsIt) !== undefined;
}
