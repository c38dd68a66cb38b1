// What user code the container is in the middle of, for when that code calls back.
import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Construction } from '../execution/construction.js';
import type { Pending } from '../execution/pending.js';

export const activity = {
  /** Nonzero while a resolve is on the call stack, or a traced construction is unfinished. */
  count: 0,
  /** The construction whose function is on the call stack. */
  running: undefined as Construction | undefined,
  /** What the factory on the call stack has asked for and may be waiting for, if it has no construction yet. */
  awaited: undefined as Pending[] | undefined,
};

let tracer: AsyncLocalStorage<Construction> | undefined;
let tracedCount = 0;

/** `undefined` on a runtime that has none. */
export function createAsyncStorage<T>(): AsyncLocalStorage<T> | undefined {
  const hooks = globalThis.process?.getBuiltinModule?.('node:async_hooks');
  return hooks && new hooks.AsyncLocalStorage<T>();
}

/** Whether the current code was called by a constructor, a factory or a hook. */
export function isInsideResolve(): boolean {
  return activity.count > tracedCount;
}

/** The unfinished construction on whose behalf the current code runs, as far as can be told. */
export function currentRequester(): Construction | undefined {
  const requester = activity.running ?? (tracedCount > 0 ? tracer?.getStore() : undefined);
  return requester?.done ? undefined : requester;
}

/**
 * Follows a construction across its awaits, until `stopTracing`. Otherwise its call back into its scope would
 * look like any other caller's, and a cycle would wait for itself.
 */
export function trace<T>(construction: Construction, run: () => T): T {
  tracedCount++;
  activity.count++;
  tracer ??= createAsyncStorage();
  return tracer ? tracer.run(construction, run) : run();
}

export function stopTracing(): void {
  activity.count--;
  // Before Node 24, a storage that is enabled slows every await in the process.
  if (--tracedCount === 0) tracer?.disable();
}
