import { errorOf, Failure, plainStop } from '../errors/failure.js';
import { generatorMisuse, scopeClosed } from '../errors/run-problems.js';
import { keyName } from '../keys/key-name.js';
import type { Node } from '../planning/node.js';
import type { InstanceHook } from '../registry/provider.js';
import { makeCurrent } from './ambient.js';
import {
  type CleanupGenerator,
  isObject,
  listPossessions,
  type Possession,
  rememberOwned,
  disown,
} from './ownership.js';
import { isPromise } from './promises.js';
import { Phase, type ScopeState } from './scope-state.js';

/** The error that the work in a scope ended with. Boxed, since `undefined` can be thrown too. */
export interface WorkError {
  readonly error: unknown;
}

/** Runs one cleanup. Gives a promise only if there is something to wait for. */
export function cleanUp(
  state: ScopeState,
  possession: Possession,
  failed: WorkError | undefined,
): Promise<unknown> | undefined {
  if (possession.cleanup === false) return undefined;
  const { observers } = state.container;
  if (observers === undefined) return runCleanup(possession, failed);
  return observers.timed('cleaned', state, possession.slot, () => runCleanup(possession, failed));
}

/** Runs every cleanup in turn, whatever fails, and gives the failures. */
export async function cleanUpAll(
  state: ScopeState,
  possessions: readonly Possession[],
  failed?: WorkError,
): Promise<unknown[]> {
  const failures: unknown[] = [];
  for (const possession of possessions) {
    try {
      await makeCurrent(state, cleanUp, state, possession, failed);
    } catch (failure) {
      failures.push(failure);
    }
  }
  return failures;
}

function runCleanup(possession: Possession, failed: WorkError | undefined): Promise<unknown> | undefined {
  const { cleanup, instance } = possession;
  if (typeof cleanup === 'object') return resume(possession, cleanup, failed);
  if (cleanup === true) return asPromise((possession.slot.provider.dispose as InstanceHook)(instance));
  return asPromise((instance as Record<PropertyKey, () => unknown>)[cleanup as PropertyKey]!());
}

/** A hook may return any thenable, as query builders do. */
export function asPromise(result: unknown): Promise<unknown> | undefined {
  if (result === undefined || result instanceof Promise) return result;
  return isObject(result) && 'then' in result ? Promise.resolve(result) : undefined;
}

function resume(
  possession: Possession,
  generator: CleanupGenerator,
  failed: WorkError | undefined,
): Promise<unknown> | undefined {
  const expectEnd = (result: IteratorResult<unknown>): Promise<unknown> | undefined => {
    if (result.done) return undefined;
    const misuse = errorOf(generatorMisuse('yielded a second time'), [
      plainStop(keyName(possession.slot.key)),
    ]);
    // Its `finally` blocks still run.
    return Promise.resolve(generator.return?.()).then(() => Promise.reject(misuse));
  };
  const unlessRethrown = (thrown: unknown): undefined => {
    if (failed === undefined || thrown !== failed.error) throw thrown;
  };

  try {
    const result = failed && generator.throw ? generator.throw(failed.error) : generator.next();
    if (!isPromise(result)) return expectEnd(result as IteratorResult<unknown>);
    return (result as Promise<IteratorResult<unknown>>).then(expectEnd, unlessRethrown);
  } catch (thrown) {
    return unlessRethrown(thrown);
  }
}

/** For a construction that a close has stopped waiting for: cleans up what it has made, and fails it. */
export function refuseIfClosed(state: ScopeState, node: Node, made?: Possession): void {
  if (state.phase !== Phase.closed) return;
  cleanUpLate(state, made);
  throw new Failure(scopeClosed(`finish building ${node.name}`, state.parent === undefined));
}

function cleanUpLate(state: ScopeState, possession: Possession | undefined): void {
  // One that was only waiting for its `init` has been cleaned up with the rest.
  if (possession === undefined || !listPossessions(state).includes(possession)) return;
  rememberOwned(state);
  disown(state, possession);
  const error = errorOf(scopeClosed(`use ${keyName(possession.slot.key)}`, state.parent === undefined));
  void cleanUpAll(state, [possession], { error }).then(logFailures);
}

/** For cleanups that no caller is waiting for. */
export function logFailures(failures: readonly unknown[]): void {
  for (const failure of failures) console.error('scopewire: a cleanup failed.', failure);
}
