import { makeCurrent } from './ambient.js';
import { asPromise, observeHook } from './hooks.js';
import { dependentsFirst } from './order.js';
import type { Resource } from './resource.js';
import { Phase, type ScopeState } from './scope-state.js';
import { acceptsWork, closedError, Hold } from './work.js';

export function needsCommit(state: ScopeState): boolean {
  return state.committing !== undefined || firstUncommitted(state.resources) !== undefined;
}

/** Runs the commit hooks, dependents first. Gives nothing if there is nothing to wait for. */
export function commitScope(state: ScopeState): Promise<void> | undefined {
  if (!acceptsWork(state)) return Promise.reject(closedError(state, 'commit'));
  // A failed commit stays, so that a second call cannot commit the rest.
  return needsCommit(state) ? (state.committing ??= makeCurrent(state, runHooks, state)) : undefined;
}

async function runHooks(state: ScopeState): Promise<void> {
  const hold = new Hold(state, 'commit()');
  try {
    let due = nextToCommit(state, state.resources);
    while (due !== undefined) {
      if (state.phase === Phase.closed) throw closedError(state, 'commit');
      due.uncommitted = false;
      const newest = state.resources;
      const following = nextToCommit(state, due.next);
      await observeHook('committed', state, due, commit, undefined);
      // A hook may have built something, whose own hook has to come first.
      const isUnchanged = state.resources === newest || state.phase === Phase.closed;
      due = isUnchanged ? following : nextToCommit(state, state.resources);
    }
    state.committing = undefined;
  } finally {
    hold.release();
  }
}

function commit({ slot, instance }: Resource): Promise<unknown> | undefined {
  return asPromise(slot.provider.commit!(instance));
}

function nextToCommit(state: ScopeState, from: Resource | undefined): Resource | undefined {
  if (state.indexes?.lazyUses === undefined) return firstUncommitted(from);
  return dependentsFirst(state).find((resource) => resource.uncommitted);
}

function firstUncommitted(from: Resource | undefined): Resource | undefined {
  let resource = from;
  while (resource !== undefined && !resource.uncommitted) resource = resource.next;
  return resource;
}
