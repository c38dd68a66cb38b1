import { checkOptionNames, invalidArgument } from '../errors/usage.js';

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
}

export type Settings = Required<Omit<ConfiguratorOptions, 'name'>> & { readonly name: string | undefined };

const DEFAULTS: Settings = {
  name: undefined,
  levels: ['session', 'request', 'action', 'step'],
  ambient: false,
  autoRegister: false,
  checkTypes: false,
  compile: true,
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
  if (name !== 'levels') return typeof option !== 'boolean' && 'true or false';
  const isList =
    Array.isArray(option) && option.length > 0 && option.every((level) => typeof level === 'string');
  return (
    !(isList && new Set(option).size === option.length) &&
    'a list of different names, the longest lived first'
  );
}
