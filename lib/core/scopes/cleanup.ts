import { errorOf, plainStop } from '../errors/failure.js';
import { generatorMisuse } from '../errors/run-problems.js';
import { keyName } from '../keys/key-name.js';
import { warnOfHazard } from '../planning/hazards.js';
import type { InstanceHook } from '../registry/provider.js';
import { makeCurrent } from './ambient.js';
import { asPromise, observeHook } from './hooks.js';
import { listResources, rememberOwned, untrack } from './ownership.js';
import { isPromise } from './promises.js';
import type { CleanupGenerator, Resource } from './resource.js';
import type { ScopeState, WorkError } from './scope-state.js';

/** Runs one cleanup. Gives a promise only if there is something to wait for. */
export function cleanUp(
  state: ScopeState,
  resource: Resource,
  failed: WorkError | undefined,
): Promise<unknown> | undefined {
  if (resource.cleanup === false) return undefined;
  // Under `strict`, such a generator was never started.
  if (failed !== undefined) warnOfHazard(state.container.warnings, resource.slot);
  return observeHook('cleaned', state, resource, runCleanup, failed);
}

/** Runs every cleanup in turn, whatever fails, and gives the failures. */
export async function cleanUpAll(
  state: ScopeState,
  resources: readonly Resource[],
  failed?: WorkError,
): Promise<unknown[]> {
  const failures: unknown[] = [];
  for (const resource of resources) {
    try {
      await makeCurrent(state, cleanUp, state, resource, failed);
    } catch (failure) {
      failures.push(failure);
    }
  }
  return failures;
}

function runCleanup(resource: Resource, failed: WorkError | undefined): Promise<unknown> | undefined {
  const { cleanup, instance } = resource;
  if (typeof cleanup === 'object') return resume(resource, cleanup, failed);
  if (cleanup === true) return asPromise((resource.slot.provider.dispose as InstanceHook)(instance));
  return asPromise((instance as Record<PropertyKey, () => unknown>)[cleanup as PropertyKey]!());
}

function resume(
  resource: Resource,
  generator: CleanupGenerator,
  failed: WorkError | undefined,
): Promise<unknown> | undefined {
  const expectEnd = (result: IteratorResult<unknown>): Promise<unknown> | undefined => {
    if (result.done) return undefined;
    const misuse = errorOf(generatorMisuse('yielded a second time'), [plainStop(keyName(resource.slot.key))]);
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

/** Cleans up what a build has made after everyone stopped waiting for it. */
export function cleanUpLate(state: ScopeState, resource: Resource | undefined, error: unknown): void {
  // One that was only waiting for its `init` has been cleaned up with the rest.
  if (resource === undefined || !listResources(state).includes(resource)) return;
  rememberOwned(state);
  untrack(state, resource);
  void cleanUpAll(state, [resource], { error }).then(logFailures);
}

/** For cleanups that no caller is waiting for. */
export function logFailures(failures: readonly unknown[]): void {
  for (const failure of failures) console.error('scopewire: a cleanup failed.', failure);
}
