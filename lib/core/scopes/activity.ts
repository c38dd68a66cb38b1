// What user code the container is in the middle of, for when that code calls back into the container.
import type { AsyncLocalStorage } from 'node:async_hooks';

/** The building of one instance. */
export interface Build {
  readonly done: boolean;
}

export const activity = {
  /** Nonzero while a resolve is on the call stack, or a traced build is unfinished. */
  count: 0,
  /** The build whose function is on the call stack. */
  running: undefined as Build | undefined,
};

let tracer: AsyncLocalStorage<Build> | undefined;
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

/** The unfinished build on whose behalf the current code runs, as far as can be told. */
export function currentBuild<B extends Build = Build>(): B | undefined {
  const build = activity.running ?? (tracedCount > 0 ? tracer?.getStore() : undefined);
  return build?.done ? undefined : (build as B | undefined);
}

/**
 * Follows a build across its awaits, until `stopTracing`. Otherwise its call back into its scope would look like
 * any other caller's, and a cycle would wait for itself.
 */
export function trace<T>(build: Build, run: () => T): T {
  tracedCount++;
  activity.count++;
  tracer ??= createAsyncStorage();
  return tracer ? tracer.run(build, run) : run();
}

export function stopTracing(): void {
  activity.count--;
  // Before Node 24, a storage that is enabled slows every await in the process.
  if (--tracedCount === 0) tracer?.disable();
}
