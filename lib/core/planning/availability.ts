import { DerivedKey } from '../keys/derived-key.js';
import { isKey, type Key } from '../keys/key.js';
import { scopeKey } from '../keys/scope-key.js';
import { dereference } from '../keys/substitute.js';
import type { Plan } from './plan.js';

/** Whether a key has a provider, whatever that provider needs in turn. */
export function isAvailable(plan: Plan, key: Key): boolean {
  if (!isKey(key)) return false;
  if (key instanceof DerivedKey && key.form !== 'generic' && key.form !== 'named') {
    return key.form === 'lazy' || key.form === 'withArgs' ? isAvailable(plan, key.parts[0]!) : !key.open;
  }
  return key === scopeKey.current || plan.providerFor(dereference(key)) !== undefined;
}
