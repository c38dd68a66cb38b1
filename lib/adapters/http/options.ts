import type { Scope } from '../../index.js';
import type { PlacementOptions } from '../placement.js';

/** The options of `requestScope`. `Args` are the framework's own objects, such as `[req, res]`. */
export interface ScopeOptions<Args extends unknown[]> extends PlacementOptions<Args> {
  /** Provides more scope values, before any handler runs. What it throws goes to the framework's error handling. */
  setup?: (scope: Scope, ...args: Args) => unknown;
  /** Whether a response with this status commits. By default, any status under 400 does. */
  commitWhen?: (status: number, ...args: Args) => boolean;
  /** Takes the errors that come too late for a response, such as a failed cleanup. By default they are logged. */
  onError?: (error: unknown, ...args: Args) => unknown;
}

const callbacks = ['setup', 'commitWhen', 'onError'];
const names = [...callbacks, 'parent', 'level'];

export function checkOptions(options: object): void {
  for (const [name, option] of Object.entries(options)) {
    if (!names.includes(name)) {
      throw new TypeError(`requestScope has no option "${name}". Its options are ${names.join(', ')}.`);
    }
    if (callbacks.includes(name) && option !== undefined && typeof option !== 'function') {
      throw new TypeError(`The ${name} option of requestScope must be a function, not ${typeof option}.`);
    }
  }
}
