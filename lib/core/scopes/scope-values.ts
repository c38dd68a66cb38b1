import { asError, Failure } from '../errors/failure.js';
import { providedThenable } from '../errors/hazards.js';
import { valueNotProvided } from '../errors/run-problems.js';
import { invalidArgument, notAScopeValue, providedToRoot, providedTwice } from '../errors/usage.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import type { ScopeValueNode } from '../planning/node.js';
import { parseWithSchema } from '../planning/schema.js';
import { requireKey } from '../registry/check-options.js';
import { isThenable } from './promises.js';
import type { ScopeState } from './scope-state.js';

export function provideValue(state: ScopeState, key: Key, value: unknown, allowsThenable: boolean): void {
  const { container } = state;
  const last = container.lastProvided;
  const node = last !== undefined && last.key === key ? last : (container.lastProvided = lookUp(state, key));
  if (node === undefined) return;
  if (state.parent === undefined) throw providedToRoot(keyName(key));
  if (state.findCell(node.slot) !== undefined) throw providedTwice(keyName(key));
  if (!allowsThenable && isThenable(value)) reportThenable(state, node);
  state.addCell(node.slot, node.hasSchema ? parse(key, value) : value);
}

function reportThenable({ container }: ScopeState, node: ScopeValueNode): void {
  if (node.slot.provider.allow?.includes('UNAWAITED_THENABLE')) return;
  container.warnings.report(providedThenable(node.name), [node], `provide(${node.name})`);
}

/** `undefined` if the scope value has been overridden, as in a test. The override then wins. */
function lookUp({ container: { plan } }: ScopeState, key: Key): ScopeValueNode | undefined {
  requireKey(key);
  const node = plan.link(key);
  if (node.kind === 'scope-value') return node;
  if (
    plan.source.registry
      .history()
      .some((provider) => provider.kind === 'scope-value' && provider.key === node.key)
  )
    return undefined;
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
export function scopeValue(node: ScopeValueNode, start: ScopeState): unknown {
  for (let state: ScopeState | undefined = start; state !== undefined; state = state.parent) {
    const cell = state.findCell(node.slot);
    if (cell !== undefined) return cell.value;
  }
  if (node.isOptional) return node.absent;
  throw new Failure(valueNotProvided(node.name), node);
}
