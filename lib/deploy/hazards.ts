import type { Warning } from '../index.js';
import { place, type Position, type Problems } from './problems.js';

/**
 * What a deployment does about a hazard: something that works as documented, but is a trap for most.
 *
 * @example
 * new ServiceRegistry(di, { strict: true });
 */
export interface HazardOptions {
  /** Refuse every hazard, in place of a warning. */
  readonly strict?: boolean;
  /** Hears of each hazard once. By default that is `process.emitWarning`. */
  readonly onWarning?: (warning: Warning) => unknown;
}

/** docs/deployment.md has a row for each. */
type HazardCode =
  | 'MIDDLEWARE_DROPPED'
  | 'HIDDEN_DROPPED'
  | 'MIDDLEWARE_REDEFINED'
  | 'UNLISTED_ROUTE'
  | 'PRIVATE_ROUTE'
  | 'UNREADABLE_PARAMETERS'
  | 'AMBIGUOUS_DEFAULT'
  | 'INPUT_CONFLICT'
  | 'EXTERNAL_ERROR'
  | 'UNTRUSTED_PROXY';

export interface Hazard extends Warning {
  readonly code: HazardCode;
  readonly at: Position;
}

export function checkHazardOptions(owner: string, { strict, onWarning }: HazardOptions): void {
  if (strict !== undefined && typeof strict !== 'boolean')
    throw new TypeError(`Expected true or false for "strict" of ${owner}.`);
  if (onWarning !== undefined && typeof onWarning !== 'function')
    throw new TypeError(`Expected a function for "onWarning" of ${owner}.`);
}

/** Reports the hazards of a deployment, once for each place. */
export class Hazards {
  readonly strict: boolean;
  readonly #listener: (warning: Warning) => unknown;
  readonly #given = new Set<string>();

  /** Each option comes from the first of `layers` that gives it. */
  constructor(...layers: HazardOptions[]) {
    this.strict = layers.find(({ strict }) => strict !== undefined)?.strict ?? false;
    this.#listener = layers.find(({ onWarning }) => onWarning)?.onWarning ?? emitWarning;
  }

  /** Before a server serves: throws the problems, which under `strict` include `found`, and otherwise warns. */
  check(found: readonly Hazard[], problems: Problems): void {
    if (this.strict) for (const { at, code, message } of found) problems.add(at, message, code);
    problems.throwIfAny();
    for (const hazard of found) this.warn(hazard);
  }

  warn({ at, code, path, message }: Hazard): void {
    const id = JSON.stringify([code, place(at), path]);
    if (this.#given.has(id)) return;
    this.#given.add(id);
    // A warning must not change what happens, even if its listener fails.
    (async () => this.#listener({ code, path, message: `${place(at)}: ${message}` }))().catch(
      (failure: unknown) => console.error('scopewire: onWarning threw.', failure),
    );
  }
}

function emitWarning({ code, message }: Warning): void {
  process.emitWarning(message, { code, type: 'ScopewireWarning' });
}
