import { parseArgs } from 'node:util';
import { DependencyError } from '../index.js';
import { LOAD_HELP, LOAD_OPTIONS, loadConfigurator, onlyModule } from './load-configurator.js';
import { UsageError } from './usage-error.js';

const HELP = `Usage: scopewire check <module> [options]

Loads the configurator that a TypeScript or JavaScript module exports, builds nothing, and prints
every problem. Exits with 0 if there is none, 1 if there is one, and 2 if it could not check.

${LOAD_HELP}

With --app it checks deployment files instead. See: scopewire check --app <module> --help`;

/** `scopewire check`. Returns the exit code. */
export async function run(args: string[]): Promise<number> {
  if (args.some((arg) => /^--app(=|$)/.test(arg))) return (await import('./check-deployment.js')).run(args);
  const { values, positionals } = parseArgs({ args, options: LOAD_OPTIONS, allowPositionals: true });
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
  try {
    const di = await loadConfigurator(path, values);
    await di.validate();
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

/** By name, since the module may have loaded another copy of the package than the command's. */
function isDependencyError(error: unknown): error is DependencyError {
  return error instanceof Error && error.name === DependencyError.prototype.name;
}
