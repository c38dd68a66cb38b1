import type { DependencyConfigurator, Scope } from '../index.js';
import { captureOrigin } from './origin.js';

/**
 * The options of `warnOfOpenScopes`.
 *
 * @example
 * const options: OpenScopeOptions = { after: 5_000, levels: ['request'] };
 */
export interface OpenScopeOptions {
  /** How long a scope may stay open, in milliseconds. By default 30 seconds. */
  readonly after?: number;
  /** The levels to watch. By default every scope but a `session`, which is meant to last. */
  readonly levels?: readonly string[];
  /** By default it gives the message to `console.warn`. */
  readonly onWarning?: (warning: OpenScopeWarning) => void;
}

/**
 * A scope that has stayed open too long.
 *
 * @example
 * warnOfOpenScopes(di, { onWarning: ({ message }) => logger.warn(message) });
 */
export interface OpenScopeWarning {
  readonly scope: Scope;
  /** The call stack that opened it, a frame on each line. */
  readonly stack: string;
  /** What happened, with that stack. */
  readonly message: string;
}

/** Node fires a longer timer at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/**
 * Warns once of each scope that stays open too long, with where it was opened, until the returned function is
 * called. It takes a stack trace for every scope, and never keeps the process alive.
 *
 * @example
 * const stop = warnOfOpenScopes(di, { after: 10_000 });
 */
export function warnOfOpenScopes(di: DependencyConfigurator, options: OpenScopeOptions = {}): () => void {
  checkOptions(options);
  const { after = 30_000, levels, onWarning = ({ message }) => console.warn('%s', message) } = options;
  const isWatched = ({ level }: Scope): boolean =>
    levels === undefined ? level !== 'session' : level !== undefined && levels.includes(level);

  const timers = new Map<Scope, NodeJS.Timeout>();
  const forget = (scope: Scope): void => {
    clearTimeout(timers.get(scope));
    timers.delete(scope);
  };
  const warn = async (scope: Scope, stack: string): Promise<void> => {
    forget(scope);
    try {
      // oxlint-disable-next-line typescript/await-thenable -- it may be async, and its failure must be caught
      await onWarning({ scope, stack, message: describe(scope, after, stack) });
    } catch (error) {
      // Thrown from a timer, it would end the process.
      console.error('scopewire: the onWarning given to warnOfOpenScopes() threw.', error);
    }
  };

  const stop = di.observe(({ type, scope }) => {
    if (type === 'scope-closed') forget(scope);
    if (type !== 'scope-opened' || !isWatched(scope)) return;
    const origin = captureOrigin();
    timers.set(scope, setTimeout(() => void warn(scope, origin()), after).unref());
  });
  return () => {
    stop();
    for (const scope of timers.keys()) forget(scope);
  };
}

function describe({ level, closed }: Scope, after: number, stack: string): string {
  const subject = level === undefined ? 'A scope' : `A scope of level ${level}`;
  const [state, hint] = closed
    ? ['closing', 'It is waiting for running work, or for a cleanup.']
    : ['open', 'Close it in a finally block, or open it with `await using` or run().'];
  return `scopewire: ${subject} is still ${state} after ${after} ms. It was opened\n${stack}\n${hint}`;
}

function checkOptions({ after, levels, onWarning }: OpenScopeOptions): void {
  if (after !== undefined && !(typeof after === 'number' && after > 0 && after <= LONGEST_TIMER)) {
    throw new RangeError(
      `The option after must be a number of milliseconds, above 0 and up to ${LONGEST_TIMER}.`,
    );
  }
  if (levels !== undefined && !Array.isArray(levels)) {
    throw new TypeError("The option levels must be a list, such as ['request'].");
  }
  if (onWarning !== undefined && typeof onWarning !== 'function') {
    throw new TypeError('The option onWarning must be a function.');
  }
}
