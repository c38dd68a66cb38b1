import { plainStop, type Problem } from '../errors/failure.js';
import { skippedCleanup } from '../errors/hazards.js';
import type { Warnings } from '../errors/warnings.js';
import { keyName } from '../keys/key-name.js';
import { callableOf } from '../reflection/callable.js';
import { skipsCleanupOnError } from '../reflection/generators.js';
import type { Provider } from '../registry/provider.js';
import type { Slot } from './slot.js';

/** The hazard that shows in a provider's source, unless the provider allows it. */
export function hazardOf({ kind, key, target, allow }: Provider): Problem | undefined {
  if (kind !== 'generator' || allow?.includes('SKIPPED_CLEANUP')) return undefined;
  return skipsCleanupOnError(callableOf(target as Function).fn) ? skippedCleanup(keyName(key)) : undefined;
}

export function warnOfHazard(warnings: Warnings, { provider }: Slot): void {
  const hazard = hazardOf(provider);
  if (hazard !== undefined) warnings.report(hazard, [plainStop(keyName(provider.key))]);
}
