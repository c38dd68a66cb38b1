import { plainStop, type Problem } from '../errors/failure.js';
import { ignoredHook, ignoredRequestScope, skippedCleanup } from '../errors/hazards.js';
import type { Warnings } from '../errors/warnings.js';
import type { Type } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { callableOf } from '../reflection/callable.js';
import { baseClassOf } from '../reflection/classes.js';
import { inversifyHooks } from '../reflection/decorators/inversify.js';
import { isRequestScopedInNest, nestHooks } from '../reflection/decorators/nest.js';
import { skipsCleanupOnError } from '../reflection/generators.js';
import { isMetadataLoaded, mayHaveMetadata } from '../reflection/metadata.js';
import type { Provider } from '../registry/provider.js';
import type { Slot } from './slot.js';

/** The hazard that shows in a provider's class or source, unless the provider allows it. */
export function hazardOf(provider: Provider): Problem | undefined {
  const { kind, key, target, allow } = provider;
  if (kind === 'class') return provider.hazard ?? ignoredDecorator(provider);
  if (kind !== 'generator' || allow?.includes('SKIPPED_CLEANUP')) return undefined;
  return skipsCleanupOnError(callableOf(target as Function).fn) ? skippedCleanup(keyName(key)) : undefined;
}

/** What another container would do for the class, and its registration does not. */
function ignoredDecorator({ target, lifetime, init, dispose, allow }: Provider): Problem | undefined {
  const type = target as Type;
  if (!isMetadataLoaded() || allow?.includes('IGNORED_DECORATOR')) return undefined;
  if (!mayHaveMetadata(type) && baseClassOf(type) === undefined) return undefined;
  if (lifetime === 'singleton' && isRequestScopedInNest(type)) return ignoredRequestScope(keyName(type));
  const [start] = [...inversifyHooks(type, 'postConstruct'), ...nestHooks(type, 'init')];
  if (start !== undefined && init === undefined) return ignoredHook(keyName(type), start, 'init');
  const stop = [...inversifyHooks(type, 'preDestroy'), ...nestHooks(type, 'dispose')].find(
    (name) => name !== 'dispose',
  );
  return stop !== undefined && dispose === undefined
    ? ignoredHook(keyName(type), stop, 'dispose')
    : undefined;
}

export function warnOfHazard(warnings: Warnings, { provider }: Slot): void {
  const hazard = hazardOf(provider);
  if (hazard !== undefined) warnings.report(hazard, [plainStop(keyName(provider.key))]);
}
