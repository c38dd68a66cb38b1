// What is to follow a scope's commit, or its rollback.
import { errorOf } from '../errors/failure.js';
import { afterCommitDropped } from '../errors/run-problems.js';
import { invalidArgument } from '../errors/usage.js';
import { makeCurrent } from './ambient.js';
import { parentRoleOf } from './nesting.js';
import { listResources } from './ownership.js';
import { Outcome, type ScopeState, type WorkError } from './scope-state.js';
import { acceptsWork } from './work.js';

export function addAfterCommit(state: ScopeState, callback: () => unknown): void {
  outcomeOf(state, 'afterCommit').afterCommit.push(checked('afterCommit', callback));
}

export function addAfterRollback(state: ScopeState, callback: (error: unknown) => unknown): void {
  outcomeOf(state, 'afterRollback').afterRollback.push(checked('afterRollback', callback));
}

export function markRollbackOnly(state: ScopeState): void {
  const outcome = outcomeOf(state, 'rollbackOnly');
  if (!outcome.isRollbackOnly && hasBegunToCommit(state)) {
    throw invalidArgument(
      'rollbackOnly() came too late: the scope has begun to commit.',
      'Call it before the response is sent, or before commit().',
    );
  }
  outcome.isRollbackOnly = true;
}

/** Frees the connections of a scope that will not commit, without waiting for it to close. */
export function rollBackEarly(state: ScopeState): void {
  if (state.outcome !== undefined)
    for (const transaction of state.outcome.transactions) transaction.rollBack();
}

export function awaitsCommit({ outcome }: ScopeState): boolean {
  if (outcome === undefined || outcome.isRollbackOnly) return false;
  return outcome.afterCommit.length > 0 || outcome.afterRollback.length > 0;
}

/** For a scope whose commit hooks have all succeeded. It never rejects. */
export function runAfterCommit(state: ScopeState): Promise<void> | undefined {
  const outcome = state.outcome!;
  if (isSavedByParent(state, outcome)) {
    handToParent(state, outcome);
    return undefined;
  }
  outcome.afterRollback = [];
  return runCallbacks(state, 'afterCommit', outcome.afterCommit.splice(0), []);
}

/** For a scope that has cleaned up. It never rejects. */
export function runAfterRollback(state: ScopeState, failed: WorkError | undefined): Promise<void> {
  const { afterCommit, afterRollback } = state.outcome!;
  afterCommit.length = 0;
  // The scope has closed, so it must not be the ambient one.
  const callbacks = afterRollback.splice(0);
  return makeCurrent(state.container.root, runCallbacks, state, 'afterRollback', callbacks, [failed?.error]);
}

function outcomeOf(state: ScopeState, method: string): Outcome {
  if (state.parent !== undefined) return (state.outcome ??= new Outcome());
  throw invalidArgument(
    `${method}() was called on the root scope, which is no request's or job's.`,
    'A singleton that takes Scope is given the root. Make it scoped, or pass it the scope.',
  );
}

function checked<F>(method: string, callback: F): F {
  if (typeof callback === 'function') return callback;
  throw invalidArgument(
    `${method}() takes a function.`,
    `Write ${method}(() => send()), not ${method}(send()).`,
  );
}

function hasBegunToCommit(state: ScopeState): boolean {
  if (state.committing !== undefined) return true;
  // An instance that is still in its `init` is not yet marked as uncommitted.
  return listResources(state).some(
    ({ slot, instance, uncommitted }) =>
      slot.provider.commit !== undefined && !uncommitted && state.findCell(slot)?.value === instance,
  );
}

/** A step with no transaction may have written through its parent's, so only one of its own frees it from waiting. */
function isSavedByParent(state: ScopeState, { transactions }: Outcome): boolean {
  if (transactions.length > 0) return transactions.some(({ isSavepoint }) => isSavepoint);
  return parentRoleOf(state) === 'work';
}

function handToParent(state: ScopeState, outcome: Outcome): void {
  const parent = state.parent!;
  const inherited = (parent.outcome ??= new Outcome());
  if (outcome.afterCommit.length > 0 && !acceptsWork(parent) && parent.closing?.failed === undefined)
    report(state, 'afterCommit', errorOf(afterCommitDropped()));
  inherited.afterCommit.push(...outcome.afterCommit.splice(0));
  inherited.afterRollback.push(...outcome.afterRollback.splice(0));
}

async function runCallbacks<A extends unknown[]>(
  state: ScopeState,
  method: string,
  callbacks: readonly ((...args: A) => unknown)[],
  args: A,
): Promise<void> {
  for (const callback of callbacks) {
    try {
      await callback(...args);
    } catch (error) {
      report(state, method, error);
    }
  }
}

function report(from: ScopeState, method: string, error: unknown): void {
  let state: ScopeState | undefined = from;
  while (state !== undefined && state.reporter === undefined) state = state.parent;
  if (state === undefined) console.error(`scopewire: an ${method} callback failed.`, error);
  else state.reporter!.report(error);
}
