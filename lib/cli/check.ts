import { parseArgs } from 'node:util';
import { type DependencyConfigurator, DependencyError, type Warning } from '../index.js';
import { LOAD_HELP, LOAD_OPTIONS, loadConfigurator, onlyModule } from './load-configurator.js';
import { UsageError } from './usage-error.js';

const HELP = `Usage: scopewire check <module> [options]

Loads the configurator that a TypeScript or JavaScript module exports, builds nothing, and prints
every problem and warning. Exits with 0 if there is no problem, 1 if there is one, and 2 if it could
not check.

      --strict           count warnings as problems
${LOAD_HELP}

With --app it checks deployment files instead. See: scopewire check --app <module> --help`;

/** `scopewire check`. Returns the exit code. */
export async function run(args: string[]): Promise<number> {
  if (args.some((arg) => /^--app(=|$)/.test(arg))) return (await import('./check-deployment.js')).run(args);
  const options = { ...LOAD_OPTIONS, strict: { type: 'boolean' } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (values.help) {
    console.log(HELP);
    return 0;
  }
  if (positionals.some((file) => /\.ya?ml$/i.test(file))) {
    throw new UsageError(
      'To check deployment files, add --app <module>, with the module that exports the ServiceRegistry.',
    );
  }
  const path = onlyModule('check', positionals);
  muteDefaultWarnings();
  try {
    const di = await loadConfigurator(path, values);
    await di.validate().finally(() => printWarnings(di));
    const { length: warned } = warningsOf(di);
    if (values.strict && warned > 0) {
      console.log(
        `Failed, because --strict allows no warning and there ${warned === 1 ? 'is 1' : `are ${warned}`}.`,
      );
      return 1;
    }
    const { length } = di.providers();
    console.log(`No problems in ${length} ${length === 1 ? 'provider' : 'providers'}.`);
    return 0;
  } catch (error) {
    // A duplicate or malformed registration is refused while the module loads.
    const problem = [error, (error as Error).cause].find(isDependencyError);
    if (problem === undefined) throw error;
    console.log(problem.code === 'INVALID_GRAPH' ? problem.message : (error as Error).message);
    return 1;
  }
}

/** The module may have loaded an older copy of the package, which has none. */
function warningsOf(di: DependencyConfigurator): Warning[] {
  return di.warningsGiven?.() ?? [];
}

function printWarnings(di: DependencyConfigurator): void {
  for (const { code, message } of warningsOf(di)) console.log(`Warning ${code}: ${message}\n`);
}

/** Node would print each of them a second time. */
function muteDefaultWarnings(): void {
  const listeners = process.listeners('warning');
  process.removeAllListeners('warning').on('warning', (warning) => {
    if (warning.name !== 'ScopewireWarning') for (const listener of listeners) listener(warning);
  });
}

/** By name, since the module may have loaded another copy of the package than the command's. */
function isDependencyError(error: unknown): error is DependencyError {
  return error instanceof Error && error.name === DependencyError.prototype.name;
}
