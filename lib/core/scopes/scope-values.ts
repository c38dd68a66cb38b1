import { asError, Failure } from '../errors/failure.js';
import { valueNotProvided } from '../errors/run-problems.js';
import { invalidArgument, notAScopeValue, providedToRoot, providedTwice } from '../errors/usage.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import type { Node } from '../planning/node.js';
import { parseWithSchema, schemaOf } from '../planning/schema.js';
import { requireKey } from '../registry/check-options.js';
import type { ScopeState } from './scope-state.js';

export function provideValue(state: ScopeState, key: Key, value: unknown): void {
  const { container } = state;
  if ((container.lastProvided === undefined || container.lastProvided.key !== key) && !lookUp(state, key))
    return;
  const { slot, hasSchema } = container.lastProvided!;
  if (state.parent === undefined) throw providedToRoot(keyName(key));
  if (state.findCell(slot) !== undefined) throw providedTwice(keyName(key));
  state.addCell(slot, hasSchema ? parse(key, value) : value);
}

/** False if the scope value has been overridden, as in a test. The override then wins. */
function lookUp({ container }: ScopeState, key: Key): boolean {
  requireKey(key);
  const node = container.plan.link(key);
  if (node.kind === 'scope-value') {
    container.lastProvided = { key, slot: node.slot!, hasSchema: schemaOf(key) !== undefined };
    return true;
  }
  if (
    container.registry
      .history()
      .some((provider) => provider.kind === 'scope-value' && provider.key === node.key)
  )
    return false;
  throw notAScopeValue(keyName(key));
}

function parse(key: Key, value: unknown): unknown {
  let parsed: unknown;
  try {
    parsed = parseWithSchema(key, value);
  } catch (thrown) {
    throw asError(thrown);
  }
  if (!(parsed instanceof Promise)) return parsed;
  parsed.catch(() => {});
  throw invalidArgument(
    `The schema of ${keyName(key)} is async, and provide() cannot wait.`,
    'Use a sync schema for a scope value.',
    keyName(key),
  );
}

/** The value given to this scope or the nearest one above it. */
export function scopeValue(node: Node, start: ScopeState): unknown {
  for (let state: ScopeState | undefined = start; state !== undefined; state = state.parent) {
    const cell = state.findCell(node.slot!);
    if (cell !== undefined) return cell.value;
  }
  if (node.detail === 'optional') return undefined;
  throw new Failure(valueNotProvided(node.name), node);
}
