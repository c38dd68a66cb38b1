import { errorOf } from '../errors/failure.js';
import { closeFailed, closeTimedOut } from '../errors/run-problems.js';
import { checkOptionNames, invalidArgument } from '../errors/usage.js';
import { reachable } from '../planning/search.js';
import { isInsideResolve } from './activity.js';
import { isCurrent, makeCurrent } from './ambient.js';
import { cleanUp, type WorkError } from './cleanup.js';
import { dependentsFirst } from './order.js';
import { rememberOwned, replacePossessions } from './ownership.js';
import { Phase, type ScopeState } from './scope-state.js';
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

const DEFAULT_TIMEOUT = 30_000;
/** `setTimeout` fires at once past this. */
const LONGEST_TIMER = 2 ** 31 - 1;
const CLOSED = Promise.resolve();

export function closeWith(state: ScopeState, options: CloseOptions): Promise<void> {
  const mistake = checkOptionNames('close', options, ['error', 'timeout']);
  if (mistake !== undefined) return Promise.reject(mistake);
  const { error, timeout } = options;
  if (timeout !== undefined && !(typeof timeout === 'number' && timeout >= 0)) {
    return Promise.reject(
      invalidArgument(
        'The timeout of close() must be a number of milliseconds.',
        'Pass 0 or more, or Infinity.',
      ),
    );
  }
  // A second close may be less patient than the first.
  if (state.phase === Phase.draining && timeout !== undefined) setDeadline(state.closing!, timeout);
  return closeScope(state, error === undefined ? undefined : { error }, timeout);
}

export function closeScope(
  state: ScopeState,
  failed?: WorkError,
  timeout: number = DEFAULT_TIMEOUT,
): Promise<void> {
  if (state.phase === Phase.open) return new Closing(state, failed, true).start(timeout);
  return state.closing?.join(failed) ?? CLOSED;
}

/** One scope on its way from open to closed. */
export class Closing {
  readonly state: ScopeState;
  failed: WorkError | undefined;
  /** Someone called `close` on this very scope, and gets its failures. Otherwise the parent's caller does. */
  claimed: boolean;
  failures: unknown[] | undefined;
  outcome: Promise<void>;
  timedOut: boolean;
  onIdle: (() => void) | undefined;

  constructor(state: ScopeState, failed: WorkError | undefined, claimed: boolean) {
    this.state = state;
    this.failed = failed;
    this.claimed = claimed;
    this.failures = undefined;
    this.outcome = CLOSED;
    this.timedOut = false;
    this.onIdle = undefined;
    state.closing = this;
  }

  start(timeout: number): Promise<void> {
    const { state } = this;
    const isBusy = state.work !== undefined || state.firstChild !== undefined || isInsideResolve();
    return (this.outcome = isBusy ? drain(this, timeout) : this.cleanUp());
  }

  join(failed: WorkError | undefined): Promise<void> {
    this.failed ??= failed;
    this.claimed = true;
    return this.outcome;
  }

  wake(): void {
    this.onIdle?.();
  }

  fail(failure: unknown): void {
    (this.failures ??= []).push(failure);
  }

  cleanUp(): Promise<void> {
    const { state } = this;
    state.phase = Phase.closed;
    if (state.parent === undefined || state.extras !== undefined) prepareCleanups(state);
    return (isCurrent(state) ? this.continue() : makeCurrent(state, () => this.continue())) ?? CLOSED;
  }

  /** Runs cleanups until one has to be waited for. Written without `await`, so that sync ones cost no promise. */
  continue(): Promise<void> | undefined {
    const { state } = this;
    for (let possession = state.possessions; possession !== undefined; possession = state.possessions) {
      state.possessions = possession.next;
      try {
        const running = cleanUp(state, possession, this.failed);
        if (running === undefined) continue;
        return running.then(
          () => this.continue(),
          (failure: unknown) => {
            this.fail(failure);
            return this.continue();
          },
        );
      } catch (failure) {
        this.fail(failure);
      }
    }
    state.release();
    state.container.observers?.scopeClosed(state, this.failed);
    if (state.parent === undefined) state.container.release();
    return this.failures && Promise.reject(closeFailed(this.failures, this.failed));
  }
}

function prepareCleanups(state: ScopeState): void {
  const values = state.parent === undefined ? state.container.valuesToCleanUp() : [];
  if (values.length > 0 || state.extras?.lazyLinks !== undefined)
    replacePossessions(state, [...dependentsFirst(state), ...values]);
  rememberOwned(state);
}

/** Waits for running work and closes the children, then cleans up. */
async function drain(closing: Closing, timeout: number): Promise<void> {
  const { state } = closing;
  state.phase = Phase.draining;
  // A constructor may be closing its own scope, which has yet to take the instance on.
  if (isInsideResolve()) await CLOSED;

  const isWaiting = (): boolean => state.work !== undefined && !closing.timedOut;
  if (isWaiting() || state.firstChild !== undefined) setDeadline(closing, timeout);
  while (isWaiting() || state.firstChild !== undefined) {
    if (isWaiting()) await new Promise<void>((resolve) => (closing.onIdle = resolve));
    else await Promise.all(state.children().map((child) => closeChild(closing, child)));
  }
  for (const timer of state.extras?.deadlines ?? []) clearTimeout(timer);
  return closing.cleanUp();
}

async function closeChild(parent: Closing, child: ScopeState): Promise<void> {
  if (child.phase === Phase.open) {
    const closing = new Closing(child, parent.failed, false);
    closing.timedOut = parent.timedOut;
    return reportTo(parent, closing, closing.start(Infinity));
  }
  // An earlier sibling's cleanup may have closed it.
  if (child.closing !== undefined) return reportTo(parent, child.closing, child.closing.outcome);
}

function reportTo(parent: Closing, child: Closing, outcome: Promise<void>): Promise<void> {
  return outcome.catch(() => {
    if (!child.claimed) for (const failure of child.failures ?? []) parent.fail(failure);
  });
}

function setDeadline(closing: Closing, timeout: number): void {
  if (timeout <= LONGEST_TIMER)
    (closing.state.more().deadlines ??= []).push(setTimeout(timeOut, timeout, closing, timeout));
}

/** Stops waiting, in this scope and all below it. */
function timeOut(closing: Closing, timeout: number): void {
  if (closing.timedOut) return;
  const scopes = [...reachable([closing.state], (state) => state.children())];
  const running = scopes.flatMap((state) => state.runningWork().map((work) => work.label));
  // With none running, only cleanups are slow, and those are never given up on.
  const error = running.length > 0 ? errorOf(closeTimedOut(timeout, running)) : undefined;
  for (const { closing: each } of scopes) {
    if (each === undefined) continue;
    each.timedOut = true;
    if (error !== undefined) each.failed ??= { error };
    each.wake();
  }
  if (error === undefined) return;
  for (const state of reachable(scopes, ({ parent }) => (parent ? [parent] : [])))
    state.more().formerlyOwned ??= new WeakSet();
  closing.fail(error);
  abortScope(closing.state, error);
}
