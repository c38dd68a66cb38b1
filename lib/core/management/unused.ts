import { hasForm, isNullable } from '../keys/derived-key.js';
import { keyName } from '../keys/key-name.js';
import { mayAwaitArgument } from '../keys/unusable-type.js';
import type { Node } from '../planning/node.js';
import { reachable } from '../planning/search.js';
import type { ManagedContainer } from './host.js';
import type { Survey } from './survey.js';

/** What may be left over, or left out. */
export interface Unused {
  /** How many routes, jobs and functions the search began from. */
  readonly roots: number;
  /** The providers that none of those reaches. */
  readonly providers: readonly string[];
  /** The optional dependencies that have no provider, each after what asks for it. */
  readonly optionals: readonly string[];
}

export function findUnused(survey: Survey, { registry }: ManagedContainer): Unused {
  const reached = [...reachable(survey.handlers, (node) => survey.needsOf(node))];
  // An alias with hooks is planned as a copy of its provider, so one that has its key to itself goes by that.
  const used = new Set(
    reached.map(({ slot }) => (slot?.provider.multi ? slot.provider : slot?.provider.key)),
  );
  const providers = registry
    .providers()
    // An adapter declares its scope values whether or not they are wanted.
    .filter(
      (provider) => provider.kind !== 'scope-value' && !used.has(provider.multi ? provider : provider.key),
    )
    .map((provider) => survey.plan.linkProvider(provider, provider.key).label);
  const optionals = survey
    .nodes()
    .flatMap((node) =>
      (node.dependencies ?? []).filter(isUnfilled).map(({ key }) => `${node.label} -> ${keyName(key)}`),
    );
  return { roots: survey.handlers.size, providers, optionals: [...new Set(optionals)] };
}

/** A parameter such as `retries = 3` is optional too, but no registration could fill it. */
function isUnfilled({ kind, key }: Node): boolean {
  if (kind !== 'constant' || !hasForm(key, 'optional') || key.open) return false;
  const wanted = key.parts[0]!;
  return !mayAwaitArgument(isNullable(wanted) ? wanted.parts[0]! : wanted);
}
