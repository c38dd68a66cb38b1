import { type ConfiguratorOptions, DependencyConfigurator, DependencyError, type Warning } from 'scopewire';

/** The `DependencyError` that a promise rejects with. Any other outcome fails the spec. */
export function errorOf(work: Promise<unknown>): Promise<DependencyError> {
  return rejectionOf(work, DependencyError);
}

/** The `AggregateError` that a promise rejects with. Any other outcome fails the spec. */
export function aggregateOf(work: Promise<unknown>): Promise<AggregateError> {
  return rejectionOf(work, AggregateError);
}

/** The `DependencyError` that a function throws at once. Any other outcome fails the spec. */
export function thrownBy(work: () => unknown): DependencyError {
  try {
    work();
  } catch (error) {
    if (error instanceof DependencyError) return error;
    throw error;
  }
  throw new Error('Expected a DependencyError, but nothing was thrown.');
}

/** A promise that the spec settles by hand, to decide the order in which things finish. */
export function gate<T = void>() {
  let open!: (result: T) => void;
  let fail!: (error: unknown) => void;
  const passed = new Promise<T>((resolve, reject) => ([open, fail] = [resolve, reject]));
  return { passed, open, fail };
}

/** One turn of the event loop: all that waits on promises alone has run by then. */
export function turn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Whether a promise is still unsettled after a turn of the event loop. */
export function isPending(work: Promise<unknown>): Promise<boolean> {
  const settled = () => false;
  return Promise.race([work.then(settled, settled), turn().then(() => true)]);
}

/** A container, and the warnings that it gives. */
export function withWarnings(options: ConfiguratorOptions = {}) {
  const warnings: Warning[] = [];
  const di = new DependencyConfigurator({ ...options, onWarning: (warning) => warnings.push(warning) });
  return { di, warnings };
}

/** Repeats a check in turn, often enough that its providers get hot and its markers' keys are known. */
export async function coldAndHot(check: (round: number) => unknown): Promise<void> {
  for (let round = 0; round < 40; round++) await check(round);
}

async function rejectionOf<E>(work: Promise<unknown>, type: new (...args: never[]) => E): Promise<E> {
  try {
    await work;
  } catch (error) {
    if (error instanceof type) return error;
    throw error;
  }
  throw new Error(`Expected a rejection with ${type.name}, but the promise was fulfilled.`);
}
