import { Cancellation, type ScopeState } from './scope-state.js';

/** Made on first use, because an `AbortController` costs more than all the rest of a scope. */
export function signalOf(state: ScopeState): AbortSignal {
  const cancellation = cancellationOf(state);
  if (cancellation.controller === undefined) {
    cancellation.controller = new AbortController();
    const aborted = abortOf(state);
    if (aborted !== undefined) cancellation.controller.abort(aborted.reason);
  }
  return cancellation.controller.signal;
}

export function abortScope(state: ScopeState, reason: unknown): void {
  const cancellation = cancellationOf(state);
  if (cancellation.aborted !== undefined) return;
  cancellation.aborted = { reason };
  cancellation.controller?.abort(reason);
  for (const child of state.children()) abortScope(child, reason);
}

export function followSignal(state: ScopeState, signal: AbortSignal): void {
  const abort = (): void => abortScope(state, signal.reason);
  if (signal.aborted) return abort();
  signal.addEventListener('abort', abort, { once: true });
  cancellationOf(state).stopListening = () => signal.removeEventListener('abort', abort);
}

function cancellationOf(state: ScopeState): Cancellation {
  return (state.cancellation ??= new Cancellation());
}

function abortOf(state: ScopeState | undefined): { readonly reason: unknown } | undefined {
  return state && (state.cancellation?.aborted ?? abortOf(state.parent));
}
