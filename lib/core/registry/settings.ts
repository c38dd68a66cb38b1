import { checkOptionNames, invalidArgument } from '../errors/usage.js';
import type { Warning } from '../errors/warnings.js';

/**
 * The options of `new DependencyConfigurator()`.
 *
 * @example
 * const di = new DependencyConfigurator({ name: 'billing', ambient: true });
 */
export interface ConfiguratorOptions {
  /** Shown beside its providers in errors and graphs. */
  readonly name?: string;
  /** Scope levels, from the longest lived. By default `session`, `request`, `action`, `step`. */
  readonly levels?: readonly string[];
  /** Keep the running scope in an `AsyncLocalStorage`. Before Node 24 that slows every `await` in the process. */
  readonly ambient?: boolean;
  /** Build an unregistered class as a transient. */
  readonly autoRegister?: boolean;
  /** Refuse a `useValue` that is not an instance of the class that it is registered for. */
  readonly checkTypes?: boolean;
  /** With `false`, never generate code. */
  readonly compile?: boolean;
  /** Refuse every hazard with a `DependencyError`, in place of a warning. */
  readonly strict?: boolean;
  /** Hears of each hazard once. By default that is `process.emitWarning`. */
  readonly onWarning?: (warning: Warning) => unknown;
}

/** These have no default. An `ambient` that was left out is off, but not by choice. */
type Unset = 'name' | 'ambient' | 'onWarning';

export type Settings = Required<Omit<ConfiguratorOptions, Unset>> & Pick<ConfiguratorOptions, Unset>;

const DEFAULTS: Settings = {
  name: undefined,
  levels: ['session', 'request', 'action', 'step'],
  ambient: undefined,
  autoRegister: false,
  checkTypes: false,
  compile: true,
  strict: false,
  onWarning: undefined,
};

export function toSettings(options: ConfiguratorOptions): Settings {
  const mistake = checkOptionNames('new DependencyConfigurator', options, Object.keys(DEFAULTS));
  if (mistake !== undefined) throw mistake;
  const settings: Record<string, unknown> = { ...DEFAULTS };
  for (const [name, option] of Object.entries(options)) {
    if (option === undefined) continue;
    const expected = mismatch(name, option);
    if (expected)
      throw invalidArgument(
        `The option ${name} of a DependencyConfigurator is not valid.`,
        `It must be ${expected}.`,
      );
    settings[name] = Array.isArray(option) ? [...option] : option;
  }
  return settings as Settings;
}

function mismatch(name: string, option: unknown): string | false {
  if (name === 'name') return typeof option !== 'string' && 'a string';
  if (name === 'onWarning') return typeof option !== 'function' && 'a function';
  if (name !== 'levels') return typeof option !== 'boolean' && 'true or false';
  const isList =
    Array.isArray(option) && option.length > 0 && option.every((level) => typeof level === 'string');
  return (
    !(isList && new Set(option).size === option.length) &&
    'a list of different names, the longest lived first'
  );
}
