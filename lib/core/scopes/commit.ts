import { acceptsWork, closedError, Hold } from './admission.js';
import { makeCurrent } from './ambient.js';
import { asPromise } from './cleanup.js';
import { dependentsFirst } from './order.js';
import { Phase, type ScopeState } from './scope-state.js';

const NOTHING_TO_COMMIT = Promise.resolve();

export function needsCommit(state: ScopeState): boolean {
  for (let possession = state.possessions; possession !== undefined; possession = possession.next) {
    if (possession.uncommitted) return true;
  }
  return state.extras?.committing !== undefined;
}

export function commitScope(state: ScopeState): Promise<void> {
  if (!acceptsWork(state)) return Promise.reject(closedError(state, 'commit'));
  if (!needsCommit(state)) return NOTHING_TO_COMMIT;
  // A failed commit stays, so that a second call cannot commit the rest.
  return (state.more().committing ??= makeCurrent(state, runHooks, state));
}

async function runHooks(state: ScopeState): Promise<void> {
  const hold = new Hold(state, 'commit()');
  const { observers } = state.container;
  try {
    for (let due = uncommitted(state); due.length > 0; due = uncommitted(state)) {
      const newest = state.possessions;
      for (const possession of due) {
        // A hook has built something, whose own hook may have to come first.
        if (state.possessions !== newest && state.phase !== Phase.closed) break;
        if (state.phase === Phase.closed) throw closedError(state, 'commit');
        possession.uncommitted = false;
        const { slot, instance } = possession;
        const commit = (): Promise<unknown> | undefined => asPromise(slot.provider.commit!(instance));
        await (observers ? observers.timed('committed', state, slot, commit) : commit());
      }
    }
    state.more().committing = undefined;
  } finally {
    hold.release();
  }
}

function uncommitted(state: ScopeState): ReturnType<typeof dependentsFirst> {
  return dependentsFirst(state).filter((possession) => possession.uncommitted);
}
