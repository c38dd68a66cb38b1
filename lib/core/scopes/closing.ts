import { errorOf } from '../errors/failure.js';
import { closeFailed, closeTimedOut } from '../errors/run-problems.js';
import { checkOptionNames, checkTimeout } from '../errors/usage.js';
import { reachable } from '../planning/search.js';
import { isInsideResolve } from './activity.js';
import { isCurrent, makeCurrent } from './ambient.js';
import { cleanUp } from './cleanup.js';
import { isCommitting } from './commit.js';
import { follow, markHandled, type Continuation } from './hooks.js';
import { dependentsFirst } from './order.js';
import { runAfterRollback } from './outcome.js';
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
  return state.closePromise ?? CLOSED;
}

function closingOf(state: ScopeState): Closing {
  return (state.closing ??= new Closing());
}

function noteFailure(state: ScopeState, failure: unknown): void {
  (closingOf(state).failures ??= []).push(failure);
}

export function closeThen(
  state: ScopeState,
  failed: WorkError | undefined,
  continuation: Continuation,
): void {
  if (state.phase !== Phase.open || failed !== undefined || isBusy(state))
    follow(closeScope(state, failed), continuation);
  else void startCleanups(state, continuation);
}

function isBusy(state: ScopeState): boolean {
  return state.work !== undefined || state.firstChild !== undefined || isInsideResolve();
}

function begin(state: ScopeState, timeout: number): Promise<void> {
  if (!isBusy(state)) return startCleanups(state, undefined);
  state.closePromise = CLOSED;
  return remember(state, drain(state, timeout));
}

function startCleanups(state: ScopeState, continuation: Continuation | undefined): Promise<void> {
  state.phase = Phase.closed;
  const isDrained = state.closePromise !== undefined;
  state.closePromise ??= CLOSED;
  if (state.parent === undefined || state.indexes !== undefined) prepareCleanups(state);
  const cleaning = isCurrent(state)
    ? runCleanups(undefined, state, continuation)
    : makeCurrent(state, runCleanups, undefined, state, continuation);
  return cleaning === undefined ? CLOSED : isDrained ? cleaning : remember(state, cleaning);
}

/** Keeps the promise for further callers of `close`, unless the scope has been released already. */
function remember(state: ScopeState, closed: Promise<void>): Promise<void> {
  if (state.closePromise !== undefined) state.closePromise = closed;
  return closed;
}

/** Runs cleanups until one has to be waited for. Written without `await`, so that sync ones cost no promise. */
function runCleanups(
  last: WorkError | undefined,
  state: ScopeState,
  continuation: Continuation | undefined,
): Promise<void> | undefined {
  if (last !== undefined) noteFailure(state, last.error);
  for (let resource = state.resources; resource !== undefined; resource = state.resources) {
    state.resources = resource.next;
    const outcome = cleanUp(state, resource, state.closing?.failed, runCleanups, continuation);
    if (outcome === undefined) continue;
    if (!('error' in outcome)) return outcome;
    noteFailure(state, outcome.error);
  }
  return state.outcome === undefined
    ? finish(state, continuation)
    : finishAfterCallbacks(state, continuation);
}

function finishAfterCallbacks(
  state: ScopeState,
  continuation: Continuation | undefined,
): Promise<void> | undefined {
  // A commit that has outlasted the timeout may yet succeed, so it runs the callbacks itself.
  if (state.outcome!.afterRollback.length === 0 || isCommitting(state)) return finish(state, continuation);
  return runAfterRollback(state, state.closing?.failed).then(() => finish(state, continuation));
}

function finish(state: ScopeState, continuation: Continuation | undefined): Promise<void> | undefined {
  const { closing, closePromise, container } = state;
  state.release();
  container.observers?.scopeClosed(state, closing?.failed);
  if (state.parent === undefined) container.release();
  if (closing?.failures === undefined) {
    continuation?.done();
    return undefined;
  }

  const error = closeFailed(closing.failures, closing.failed);
  const failure = Promise.reject(error);
  if (continuation === undefined) return failure;
  markHandled(failure);
  markHandled(closePromise);
  continuation.failed(error);
  return failure;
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
  // A constructor may be closing its own scope, which does not track the instance yet.
  if (isInsideResolve()) await CLOSED;

  const isWaiting = (): boolean => state.work !== undefined && !closing.timedOut;
  if (isWaiting() || state.firstChild !== undefined) setDeadline(state, timeout);
  while (isWaiting() || state.firstChild !== undefined) {
    if (isWaiting()) await new Promise<void>((resolve) => (closing.onIdle = resolve));
    else await Promise.all(state.children().map((child) => closeChild(state, child)));
  }
  for (const timer of closing.deadlines ?? []) clearTimeout(timer);
  return startCleanups(state, undefined);
}

async function closeChild(parent: ScopeState, child: ScopeState): Promise<void> {
  const isOpen = child.phase === Phase.open;
  const { failed, timedOut } = closingOf(parent);
  const closing = isOpen
    ? Object.assign(closingOf(child), { failed, timedOut, reportsToParent: true })
    : undefined;
  try {
    await (isOpen ? begin(child, Infinity) : child.closePromise);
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
