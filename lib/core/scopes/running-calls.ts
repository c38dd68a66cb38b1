// Injected calls that nobody awaits, such as event listeners, are part of the work that their scope commits.
import { closeScope, DEFAULT_TIMEOUT } from './closing.js';
import type { ScopeState, Work } from './scope-state.js';

// Taken now, since a test that fakes timers later would wait for ever for a call that has ended.
const setRealTimeout = setTimeout;

export interface RunningCall extends Work {
  readonly kind: 'call';
  /** To be called when it ends. */
  onEnd: (() => void) | undefined;
}

/**
 * Waits for the scope's running calls, other than `own`. Gives nothing if there are none. After as long as `close`
 * would wait, it closes the scope, and rejects naming them.
 */
export function callsEnded(state: ScopeState, own?: Work): Promise<void> | undefined {
  return otherCall(state, own) && waitForCalls(state, own);
}

export function hasRunningCalls(state: ScopeState): boolean {
  return otherCall(state, undefined) !== undefined;
}

function otherCall(state: ScopeState, own: Work | undefined): RunningCall | undefined {
  let { work } = state;
  while (work !== undefined && (work === own || work.kind !== 'call')) work = work.nextWork;
  return work as RunningCall | undefined;
}

function waitForCalls(state: ScopeState, own: Work | undefined): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(closeScope(state, undefined, 0)), DEFAULT_TIMEOUT);
    const check = (): void => {
      const call = otherCall(state, own);
      if (call === undefined) return resolve(clearTimeout(timer));
      const earlier = call.onEnd;
      call.onEnd = () => {
        earlier?.();
        // Whoever awaits the call may go on to make another.
        setRealTimeout(check, 0);
      };
    };
    check();
  });
}
