import { parseArgs } from 'node:util';
import { type DependencyConfigurator, DependencyError } from '../index.js';
import { LOAD_HELP, LOAD_OPTIONS, loadConfigurator, onlyModule } from './load-configurator.js';
import { describeWarning, muteDefaultWarnings, printList, printUnchecked, type Report } from './report.js';
import { UsageError } from './usage-error.js';

const HELP = `Usage: scopewire check <module> [options]

Loads the configurator that a TypeScript or JavaScript module exports, builds nothing, and prints
every problem and warning, of its providers, their Dependency() markers, and the handlers and job
processors that the module makes. Exits with 0 if there is no problem, 1 if there is one, and 2 if it
could not check.

      --strict           count warnings as problems
      --unused           list the providers that nothing reaches, and optional dependencies with no provider
${LOAD_HELP}

With --app it checks deployment files instead. See: scopewire check --app <module> --help`;

/** `scopewire check`. Returns the exit code. */
export async function run(args: string[]): Promise<number> {
  if (args.some((arg) => /^--app(=|$)/.test(arg))) return (await import('./check-deployment.js')).run(args);
  const options = { ...LOAD_OPTIONS, strict: { type: 'boolean' }, unused: { type: 'boolean' } } as const;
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
    const report = await reportOn(di, path, values.unused === true);
    for (const warning of report.warnings) console.log('%s', describeWarning(warning));
    printUnchecked(report.unchecked);
    if (values.unused) printUnused(report.unused());
    if (report.error !== undefined) throw report.error;
    const { length: warned } = report.warnings;
    if (values.strict && warned > 0) {
      console.log(
        `Failed, because --strict allows no warning and there ${warned === 1 ? 'is 1' : `are ${warned}`}.`,
      );
      return 1;
    }
    console.log(`No problems in ${countChecked(di.providers().length, report)}.`);
    return 0;
  } catch (error) {
    // A duplicate or malformed registration is refused while the module loads.
    const problem = [error, (error as Error).cause].find(isDependencyError);
    if (problem === undefined) throw error;
    console.log(problem.code === 'INVALID_GRAPH' ? problem.message : (error as Error).message);
    return 1;
  }
}

/** The module may have loaded an older copy of the package, which can only validate. */
async function reportOn(di: DependencyConfigurator, path: string, needsUnused: boolean): Promise<Report> {
  if (typeof di.report === 'function') return di.report();
  const tooOld = `The scopewire that ${path} imports is too old`;
  if (needsUnused) throw new UsageError(`${tooOld} for --unused. Upgrade it.`);
  await di.validate();
  console.error('%s', `${tooOld} to check markers and handlers. Upgrade it.`);
  return { warnings: [], unchecked: [], routes: 0, jobs: 0 } as unknown as Report;
}

function printUnused({ roots, providers, optionals }: ReturnType<Report['unused']>): void {
  if (roots === 0)
    console.log(
      'The module makes no route or job, and exports no injected function, so nothing is reached.\n',
    );
  else if (providers.length === 0) console.log('Every provider is reached.\n');
  else
    printList(
      'Reached by no route, job or exported function, though code may still resolve them by hand:',
      providers,
    );
  printList('Optional, and never filled:', optionals);
}

function countChecked(providers: number, { routes, jobs }: Report): string {
  const counts = Object.entries({ provider: providers, route: routes, job: jobs })
    .filter(([, count], index) => count > 0 || index === 0)
    .map(([noun, count]) => `${count} ${noun}${count === 1 ? '' : 's'}`);
  return counts.join(', ').replace(/, (?=[^,]*$)/, ' and ');
}

/** By name, since the module may have loaded another copy of the package than the command's. */
function isDependencyError(error: unknown): error is DependencyError {
  return error instanceof Error && error.name === DependencyError.prototype.name;
}
