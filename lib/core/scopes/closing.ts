import { errorOf } from '../errors/failure.js';
import { closeFailed, closeTimedOut } from '../errors/run-problems.js';
import { checkOptionNames, checkTimeout } from '../errors/usage.js';
import { reachable } from '../planning/search.js';
import { isInsideResolve } from './activity.js';
import { isCurrent, makeCurrent } from './ambient.js';
import { cleanUp } from './cleanup.js';
import { dependentsFirst } from './order.js';
import { rememberOwned, replaceResources } from './ownership.js';
import { Closing, Phase, type ScopeState, type WorkError } from './scope-state.js';
import { abortScope } from './signal.js';

/**
 * The options of `close()`.
 *
 * @example
 * await scope.close({ error, timeout: 5000 });
 */
export interface CloseOptions {
  /** What the work failed with. It is thrown into each generator at its `yield`. */
  readonly error?: unknown;
  /** How many milliseconds to wait for running work. 30,000 by default. */
  readonly timeout?: number;
}

export const DEFAULT_TIMEOUT = 30_000;
/** `setTimeout` fires at once past this. */
export const LONGEST_TIMER = 2 ** 31 - 1;
const CLOSED = Promise.resolve();

export function closeWith(state: ScopeState, options: CloseOptions): Promise<void> {
  const mistake =
    checkOptionNames('close', options, ['error', 'timeout']) ?? checkTimeout('close', options.timeout);
  if (mistake !== undefined) return Promise.reject(mistake);
  const { error, timeout } = options;
  // A second close may be less patient than the first.
  if (state.phase === Phase.draining && timeout !== undefined) setDeadline(state, timeout);
  return closeScope(state, error === undefined ? undefined : { error }, timeout);
}

export function closeScope(
  state: ScopeState,
  failed?: WorkError,
  timeout: number = DEFAULT_TIMEOUT,
): Promise<void> {
  if (state.phase === Phase.open) {
    if (failed !== undefined) closingOf(state).failed = failed;
    return begin(state, timeout);
  }
  if (state.closing !== undefined) {
    state.closing.failed ??= failed;
    state.closing.reportsToParent = false;
  }
  return state.closed ?? CLOSED;
}

function closingOf(state: ScopeState): Closing {
  return (state.closing ??= new Closing());
}

function noteFailure(state: ScopeState, failure: unknown): void {
  (closingOf(state).failures ??= []).push(failure);
}

function begin(state: ScopeState, timeout: number): Promise<void> {
  const isBusy = state.work !== undefined || state.firstChild !== undefined || isInsideResolve();
  state.closed = CLOSED;
  const outcome = isBusy ? drain(state, timeout) : startCleanups(state);
  // A scope with nothing to wait for has been released already.
  if (state.closed !== undefined) state.closed = outcome;
  return outcome;
}

function startCleanups(state: ScopeState): Promise<void> {
  state.phase = Phase.closed;
  if (state.parent === undefined || state.indexes !== undefined) prepareCleanups(state);
  return (isCurrent(state) ? runCleanups(state) : makeCurrent(state, runCleanups, state)) ?? CLOSED;
}

/** Runs cleanups until one has to be waited for. Written without `await`, so that sync ones cost no promise. */
function runCleanups(state: ScopeState): Promise<void> | undefined {
  for (let resource = state.resources; resource !== undefined; resource = state.resources) {
    state.resources = resource.next;
    try {
      const running = cleanUp(state, resource, state.closing?.failed);
      if (running === undefined) continue;
      return running.then(
        () => (state.resources === undefined ? finish(state) : runCleanups(state)),
        (failure: unknown) => {
          noteFailure(state, failure);
          return runCleanups(state);
        },
      );
    } catch (failure) {
      noteFailure(state, failure);
    }
  }
  return finish(state);
}

function finish(state: ScopeState): Promise<void> | undefined {
  const { closing, container } = state;
  state.release();
  container.observers?.scopeClosed(state, closing?.failed);
  if (state.parent === undefined) container.release();
  return closing?.failures && Promise.reject(closeFailed(closing.failures, closing.failed));
}

function prepareCleanups(state: ScopeState): void {
  const values = state.parent === undefined ? state.container.values.resources(state.container.slots) : [];
  if (values.length > 0 || state.indexes?.lazyUses !== undefined)
    replaceResources(state, [...dependentsFirst(state), ...values]);
  rememberOwned(state);
}

/** Waits for running work and closes the children, then cleans up. */
async function drain(state: ScopeState, timeout: number): Promise<void> {
  const closing = closingOf(state);
  state.phase = Phase.draining;
  // A constructor may be closing its own scope, which has yet to take the instance on.
  if (isInsideResolve()) await CLOSED;

  const isWaiting = (): boolean => state.work !== undefined && !closing.timedOut;
  if (isWaiting() || state.firstChild !== undefined) setDeadline(state, timeout);
  while (isWaiting() || state.firstChild !== undefined) {
    if (isWaiting()) await new Promise<void>((resolve) => (closing.onIdle = resolve));
    else await Promise.all(state.children().map((child) => closeChild(state, child)));
  }
  for (const timer of closing.deadlines ?? []) clearTimeout(timer);
  return startCleanups(state);
}

async function closeChild(parent: ScopeState, child: ScopeState): Promise<void> {
  const isOpen = child.phase === Phase.open;
  const { failed, timedOut } = closingOf(parent);
  const closing = isOpen
    ? Object.assign(closingOf(child), { failed, timedOut, reportsToParent: true })
    : undefined;
  try {
    await (isOpen ? begin(child, Infinity) : child.closed);
  } catch {
    if (closing?.reportsToParent) for (const failure of closing.failures ?? []) noteFailure(parent, failure);
  }
}

function setDeadline(state: ScopeState, timeout: number): void {
  if (timeout <= LONGEST_TIMER)
    (closingOf(state).deadlines ??= []).push(setTimeout(timeOut, timeout, state, timeout));
}

/** Stops waiting, in this scope and all below it. */
function timeOut(top: ScopeState, timeout: number): void {
  if (closingOf(top).timedOut) return;
  const scopes = [...reachable([top], (state) => state.children())];
  const running = scopes.flatMap((state) => state.runningWork().map((work) => work.label));
  // With none running, only cleanups are slow, and those are never given up on.
  const error = running.length > 0 ? errorOf(closeTimedOut(timeout, running)) : undefined;
  for (const { closing } of scopes) {
    if (closing === undefined) continue;
    closing.timedOut = true;
    if (error !== undefined) closing.failed ??= { error };
    closing.onIdle?.();
  }
  if (error === undefined) return;
  for (const state of reachable(scopes, ({ parent }) => (parent ? [parent] : [])))
    state.ensureIndexes().formerlyOwned ??= new WeakSet();
  noteFailure(top, error);
  abortScope(top, error);
}
