// What commit hooks and cleanups share.
import { isObject, type Resource } from './resource.js';
import type { ScopeState } from './scope-state.js';

/** A hook may return any thenable, as query builders do. */
export function asPromise(result: unknown): Promise<unknown> | undefined {
  if (result === undefined || result instanceof Promise) return result;
  return isObject(result) && 'then' in result ? Promise.resolve(result) : undefined;
}

/** Calls `hook(resource, argument)`, and tells any observers how it went. */
export function observeHook<A>(
  type: 'committed' | 'cleaned',
  state: ScopeState,
  resource: Resource,
  hook: (resource: Resource, argument: A) => Promise<unknown> | undefined,
  argument: A,
): Promise<unknown> | undefined {
  const { observers } = state.container;
  if (observers === undefined) return hook(resource, argument);
  const startedAt = performance.now();
  const succeed = (): undefined => void observers.hookEnded(type, state, resource.slot, startedAt);
  const fail = (error: unknown): never => {
    observers.hookEnded(type, state, resource.slot, startedAt, { error });
    throw error;
  };
  try {
    return hook(resource, argument)?.then(succeed, fail) ?? succeed();
  } catch (error) {
    return fail(error);
  }
}
