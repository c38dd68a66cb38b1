import { errorOf, plainStop } from '../errors/failure.js';
import { generatorMisuse } from '../errors/run-problems.js';
import { warnOfHazard } from '../planning/hazards.js';
import type { InstanceHook } from '../registry/provider.js';
import { makeCurrent } from './ambient.js';
import { asPromise } from './hooks.js';
import { listResources, rememberOwned, untrack } from './ownership.js';
import { isPromise } from './promises.js';
import type { CleanupGenerator, Resource } from './resource.js';
import type { ScopeState, WorkError } from './scope-state.js';

/** What follows a cleanup that had to be waited for. It is given the cleanup's failure, if any. */
type Next<A, R> = (failure: WorkError | undefined, state: ScopeState, argument: A) => R | Promise<R>;

/**
 * Runs one cleanup, and never throws. If it ends at once, this gives its failure, if any. Otherwise it gives a promise
 * of what `next` does.
 */
export function cleanUp<A, R>(
  state: ScopeState,
  resource: Resource,
  failed: WorkError | undefined,
  next: Next<A, R>,
  argument: A,
): WorkError | undefined | Promise<R> {
  if (resource.cleanup === false) return undefined;
  // Under `strict`, such a generator was never started.
  if (failed !== undefined) warnOfHazard(state.container.warnings, resource.slot);
  const startedAt = state.container.observers?.now();
  let running: Promise<unknown> | undefined;
  try {
    running = startCleanup(resource, failed);
  } catch (error) {
    return ended(state, resource, startedAt, failureOf(resource, failed, error));
  }
  if (running === undefined) return ended(state, resource, startedAt, undefined);

  const reject = (error: unknown): R | Promise<R> =>
    next(ended(state, resource, startedAt, failureOf(resource, failed, error)), state, argument);
  return running.then(
    (result) =>
      refuseSecondYield(resource, result)?.catch(reject) ??
      next(ended(state, resource, startedAt, undefined), state, argument),
    reject,
  );
}

/** Runs every cleanup in turn, whatever fails, and gives the failures. */
export async function cleanUpAll(
  state: ScopeState,
  resources: readonly Resource[],
  failed?: WorkError,
): Promise<unknown[]> {
  const failures: unknown[] = [];
  for (const resource of resources) {
    const failure = await makeCurrent(state, () =>
      cleanUp(state, resource, failed, (outcome) => outcome, undefined),
    );
    if (failure !== undefined) failures.push(failure.error);
  }
  return failures;
}

function startCleanup(resource: Resource, failed: WorkError | undefined): Promise<unknown> | undefined {
  const { cleanup, instance } = resource;
  if (cleanup === true) return asPromise((resource.slot.provider.dispose as InstanceHook)(instance));
  if (typeof cleanup !== 'object')
    return asPromise((instance as Record<PropertyKey, () => unknown>)[cleanup as PropertyKey]!());
  const result = failed && cleanup.throw ? cleanup.throw(failed.error) : cleanup.next();
  return isPromise(result) ? result : refuseSecondYield(resource, result);
}

function refuseSecondYield({ cleanup, slot }: Resource, result: unknown): Promise<never> | undefined {
  return typeof cleanup !== 'object' || (result as IteratorResult<unknown>).done
    ? undefined
    : stopGenerator(cleanup, slot.name);
}

async function stopGenerator(generator: CleanupGenerator, name: string): Promise<never> {
  // Its `finally` blocks still run.
  await generator.return?.();
  throw errorOf(generatorMisuse('yielded a second time'), [plainStop(name)]);
}

/** A generator that rethrows the work's own error has not failed. */
function failureOf(
  { cleanup }: Resource,
  failed: WorkError | undefined,
  error: unknown,
): WorkError | undefined {
  return typeof cleanup === 'object' && failed !== undefined && error === failed.error
    ? undefined
    : { error };
}

function ended(
  state: ScopeState,
  { slot }: Resource,
  startedAt: number | undefined,
  failure: WorkError | undefined,
): WorkError | undefined {
  if (startedAt !== undefined)
    state.container.observers?.hookEnded('cleaned', state, slot, startedAt, failure);
  return failure;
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
