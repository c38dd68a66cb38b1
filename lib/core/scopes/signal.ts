import type { ScopeState } from './scope-state.js';

/** Made on first use, because an `AbortController` costs more than all the rest of a scope. */
export function signalOf(state: ScopeState): AbortSignal {
  const extras = state.more();
  if (extras.controller === undefined) {
    extras.controller = new AbortController();
    const aborted = abortOf(state);
    if (aborted !== undefined) extras.controller.abort(aborted.reason);
  }
  return extras.controller.signal;
}

function abortOf(state: ScopeState | undefined): { readonly reason: unknown } | undefined {
  return state && (state.extras?.aborted ?? abortOf(state.parent));
}

export function abortScope(state: ScopeState, reason: unknown): void {
  const extras = state.more();
  if (extras.aborted !== undefined) return;
  extras.aborted = { reason };
  extras.controller?.abort(reason);
  for (const child of state.children()) abortScope(child, reason);
}

export function followSignal(state: ScopeState, signal: AbortSignal): void {
  const abort = (): void => abortScope(state, signal.reason);
  if (signal.aborted) return abort();
  signal.addEventListener('abort', abort, { once: true });
  state.more().stopListening = () => signal.removeEventListener('abort', abort);
}
