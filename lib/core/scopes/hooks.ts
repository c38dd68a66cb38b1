// What commit hooks and cleanups share.
import { isObject } from './resource.js';

/**
 * What follows a commit or a close. It is called from the callback that ends that step, where waiting for the step's
 * promise would cost a tick more.
 */
export interface Continuation {
  done(): void;
  failed(error: unknown): void;
}

/** A hook may return any thenable, as query builders do. */
export function asPromise(result: unknown): Promise<unknown> | undefined {
  if (result === undefined || result instanceof Promise) return result;
  return isObject(result) && 'then' in result ? Promise.resolve(result) : undefined;
}

/** For a step that is already under way, or has to wait before it begins. */
export function follow(step: Promise<void>, continuation: Continuation): void {
  step.then(
    () => continuation.done(),
    (error: unknown) => continuation.failed(error),
  );
}

/** Keeps a rejection that a continuation has been told of from counting as unhandled. */
export function markHandled(promise: Promise<unknown> | undefined): void {
  promise?.catch(() => {});
}
