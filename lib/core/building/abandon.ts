import { Failure } from '../errors/failure.js';
import type { Node } from '../planning/node.js';
import { type Cell, Vacant } from '../scopes/cell.js';
import { logFailures } from '../scopes/cleanup.js';
import { cleanUpSingletons, hasAnythingFor } from './singleton-cleanup.js';
import type { ScopeState } from '../scopes/scope-state.js';

/** Frees the node's cell for the next attempt, and adds the node to the failure's path. */
export function abandon(node: Node, state: ScopeState, cell: Cell | undefined, thrown: unknown): Failure {
  const failure = Failure.at(node, thrown);
  if (cell === undefined) return failure;
  cell.value = new Vacant(failure);
  // Otherwise each retry would leave its connections open until the container closes.
  if (node.kind === 'singleton' && hasAnythingFor(state, cell)) {
    void cleanUpSingletons(state, (forSingleton) => forSingleton === cell, { error: failure.toError() }).then(
      logFailures,
    );
  }
  return failure;
}
