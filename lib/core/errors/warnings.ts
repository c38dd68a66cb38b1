import { errorOf, type Problem, type Stop } from './failure.js';

/**
 * A hazard: something that works as documented, but is a trap for most. `strict` throws it as an error instead.
 *
 * @example
 * new DependencyConfigurator({ onWarning: (warning) => log.warn(warning.code, warning.message) });
 */
export interface Warning {
  /** Which hazard it is. The manual's page on errors lists the codes. */
  readonly code: string;
  /** Display names that lead to the place. */
  readonly path: readonly string[];
  /** What will go wrong, and how to fix it. */
  readonly message: string;
}

/** The `name` of what `process.emitWarning` is given. */
const WARNING_NAME = 'ScopewireWarning';

/** Reports the hazards of one container. */
export class Warnings {
  readonly #strict: boolean;
  readonly #listener: (warning: Warning) => unknown;
  /** By place, which is the message unless another was given. */
  readonly #given = new Map<string, Warning>();

  constructor(strict: boolean, listener: (warning: Warning) => unknown = emitWarning) {
    this.#strict = strict;
    this.#listener = listener;
  }

  /** Under `strict` it throws every time. Otherwise it warns, once for each place. */
  report(hazard: Problem, path: readonly Stop[], place?: string): void {
    if (place !== undefined && this.#given.has(place)) return;
    const error = errorOf(hazard, path);
    if (this.#strict) throw error;
    this.warn(error, place);
  }

  /** Warns once, even under `strict`: for a caller that refuses in its own way. */
  warn(error: Warning, place = error.message): void {
    if (this.#given.has(place)) return;
    const warning: Warning = { code: error.code, path: error.path, message: error.message };
    this.#given.set(place, warning);
    // A warning must not change what happens, even if its listener fails.
    new Promise((resolve) => resolve(this.#listener(warning))).catch((failure: unknown) =>
      console.error('scopewire: onWarning threw.', failure),
    );
  }

  given(): Warning[] {
    return [...this.#given.values()];
  }
}

function emitWarning({ code, message }: Warning): void {
  if (globalThis.process?.emitWarning === undefined) console.warn(`[${code}] ${WARNING_NAME}: ${message}`);
  else process.emitWarning(message, { code, type: WARNING_NAME });
}
