import { plainStop, type Problem } from '../errors/failure.js';
import { ignoredHook, ignoredLifetime, skippedCleanup, unsharedGeneric } from '../errors/hazards.js';
import type { Warnings } from '../errors/warnings.js';
import { hasForm } from '../keys/derived-key.js';
import type { Type } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { callableOf } from '../reflection/callable.js';
import { decoratedLifecycle } from '../reflection/decorators/index.js';
import { skipsCleanupOnError } from '../reflection/generators.js';
import type { Provider } from '../registry/provider.js';
import { needsTypeArguments } from './catalogue.js';
import { NO_NODES, type Node } from './node.js';
import type { Slot } from './slot.js';

/** The hazard that shows in a provider's class or source, unless the provider allows it. */
export function hazardOf(provider: Provider, dependencies = NO_NODES): Problem | undefined {
  const { kind, key, target, allow } = provider;
  if (kind === 'class') return provider.hazard ?? ignoredDecorator(provider, dependencies);
  if (kind !== 'generator' || allow?.includes('SKIPPED_CLEANUP')) return undefined;
  return skipsCleanupOnError(callableOf(target as Function).fn) ? skippedCleanup(keyName(key)) : undefined;
}

export function warnOfHazard(warnings: Warnings, { provider }: Slot, dependencies?: readonly Node[]): void {
  const hazard = hazardOf(provider, dependencies);
  if (hazard !== undefined) warnings.report(hazard, [plainStop(keyName(provider.key))]);
}

/** What another container would do for the class, and its registration does not. */
function ignoredDecorator(provider: Provider, dependencies: readonly Node[]): Problem | undefined {
  const lifecycle = decoratedLifecycle(provider.target as Type);
  if (lifecycle === undefined || provider.allow?.includes('IGNORED_DECORATOR')) return undefined;
  const { target, lifetime, init, dispose, inject } = provider;
  const { scope } = lifecycle;
  const name = keyName(target as Type);
  // No container's scope is quite like ours, so a transient may stand in for one.
  if (scope && scope.lifetime !== lifetime && !(scope.lifetime === 'scoped' && lifetime === 'transient'))
    return ignoredLifetime(name, scope.written, scope.lifetime, lifetime);
  if (typeof init !== 'function' && lifecycle.init.some((method) => method !== init))
    return ignoredHook(name, lifecycle.init, 'init');
  if (dispose === undefined && lifecycle.dispose.some((method) => method !== 'dispose'))
    return ignoredHook(name, lifecycle.dispose, 'dispose');
  const closed = inject === undefined ? dependencies.find(isUnsharedForm) : undefined;
  return closed && unsharedGeneric(name, closed.name, keyName(closed.slot!.provider.key));
}

/** As `Config<Env>` is, where other containers see only `Config`, and its provider has no use for the argument. */
function isUnsharedForm({ key, slot }: Node): boolean {
  if (slot === undefined || !hasForm(key, 'generic')) return false;
  const { provider } = slot;
  const isCached = provider.lifetime !== 'transient' && provider.kind !== 'value';
  return isCached && !hasForm(provider.key, 'generic') && !needsTypeArguments(provider);
}
