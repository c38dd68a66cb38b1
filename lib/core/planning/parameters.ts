// Decides the key of each parameter, from a registration and from what its class or factory says.
import { hasForm, isNullable } from '../keys/derived-key.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { mayAwaitArgument } from '../keys/unusable-type.js';
import type { Blueprint } from '../reflection/blueprint.js';
import type { Callable } from '../reflection/callable.js';
import type { ConstructorMarkers } from '../reflection/constructor-markers.js';
import { withPositions } from '../reflection/positions.js';
import { showsMarkers } from '../reflection/signature.js';
import type { Provider } from '../registry/provider.js';
import type { Node } from './node.js';

const NO_KEYS: readonly Key[] = [];

/** The keys that go before `extra` arguments from `withArgs`. A `static inject` that is no list is given as it is. */
export function parameterKeys(provider: Provider, blueprint: Blueprint, extra = 0): readonly Key[] {
  if (provider.inject !== undefined) return provider.inject;
  let keys = blueprint.parameters ?? NO_KEYS;
  if (provider.injectAt !== undefined && Array.isArray(keys)) {
    const owner = provider.kind === 'class' ? keyName(provider.target as Key) : keyName(provider.key);
    keys = withPositions(keys, provider.injectAt, owner, blueprint.required);
  }
  return extra > 0 && blueprint.inferred ? withoutLast(keys, extra) : keys;
}

/** Puts in the key of each marker whose parameter is not passed anything else. */
export function withMarkers(
  keys: readonly Key[],
  markers: ConstructorMarkers,
  { inject, injectAt }: Provider,
  { parameters, isFromDesignTypes }: Blueprint,
): readonly Key[] {
  const open = markers.learnable.filter((position) => {
    const key = keys[position];
    if (position >= keys.length || (hasForm(key, 'value') && key.detail === undefined)) return true;
    // A recorded type is only a guess at what the marker names.
    return (
      isFromDesignTypes && inject === undefined && !injectAt?.has(position) && key === parameters![position]
    );
  });
  if (open.length === 0) return keys;
  const learnt = [...markers.keys()].filter(([position]) => open.includes(position));
  return withPositions(keys, new Map(learnt), '', 0);
}

/** Whether calling a provider's function with these dependencies may evaluate a marker. */
export function hasMarkers({ signature }: Callable, given: readonly Node[]): boolean {
  if (!showsMarkers(signature)) return false;
  return signature.nested > 0 || signature.positions.some((position) => isLeftOut(given[position]));
}

/** The same for a constructor. A scope value that is not provided leaves its parameter to the default too. */
export function mayRunMarkers({ signature, possible }: ConstructorMarkers, given: readonly Node[]): boolean {
  const mayBeLeftOut = (node: Node | undefined): boolean =>
    isLeftOut(node) || (node?.kind === 'scope-value' && node.isOptional);
  return signature.nested > 0 || possible.some((position) => mayBeLeftOut(given[position]));
}

function isLeftOut(node: Node | undefined): boolean {
  return node === undefined || (node.kind === 'constant' && node.value === undefined);
}

/** The list less the parameters that `count` arguments are meant for, and any optional ones after those. */
function withoutLast(keys: readonly Key[], count: number): readonly Key[] {
  // `user: User | null` is more often an argument than a service.
  const isForArgument = (key: Key): boolean =>
    isNullable(key) || (hasForm(key, 'optional') ? isForArgument(key.parts[0]!) : mayAwaitArgument(key));
  let end = keys.length;
  while (end > 0 && isForArgument(keys[end - 1]!)) end--;
  const required = keys.findLastIndex((key) => !hasForm(key, 'optional') || isNullable(key)) + 1;
  return keys.slice(0, Math.max(0, required - count, Math.min(end, keys.length - count)));
}
