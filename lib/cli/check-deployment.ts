import type { Plan } from '../deploy/plan/plan.js';
import { runDeploymentCommand } from './deployment-command.js';
import { keepHandlers } from './load-module.js';
import { describeWarning, muteDefaultWarnings, printUnchecked } from './report.js';

/** `scopewire check --app`. Returns the exit code. */
export function run(args: string[]): Promise<number> {
  keepHandlers();
  muteDefaultWarnings();
  return runDeploymentCommand(args, {
    name: 'check',
    about:
      'Checks deployment files against the application, and prints every problem and warning. Starts nothing.',
    takesAll: true,
    async action({ plans, strict }) {
      if (!(await checkMarkers(plans, strict))) return 1;
      console.log(`No problems in ${plans.map((plan) => plan.server.id).join(', ')}.`);
      const routers = plans.flatMap(({ listeners }) => listeners.flatMap((listener) => listener.routers));
      const unchecked = new Set(routers.filter((router) => router.unchecked).map((router) => router.name));
      if (unchecked.size > 0) {
        console.log(
          `Not checked: the methods of ${[...unchecked].join(', ')}. Give each type "class" or "methods".`,
        );
      }
      return 0;
    },
  });
}

/** Prints once what several servers have in common. The application may have an older copy of the package. */
async function checkMarkers(plans: readonly Plan[], strict: boolean): Promise<boolean> {
  const reports = await Promise.all(plans.flatMap(({ checked }) => checked?.di.report() ?? []));
  const problems = new Set(reports.flatMap(({ error }) => error?.errors ?? []).map(({ message }) => message));
  const warnings = reports
    .flatMap((report) => report.warnings)
    .filter(({ message }) => !problems.has(message));
  for (const text of new Set(warnings.map(describeWarning))) console.error('%s', text);
  for (const message of problems) console.error('%s', `${message}\n`);
  printUnchecked([
    ...new Set([...reports.flatMap(({ unchecked }) => unchecked), ...plans.flatMap(withoutClass)]),
  ]);
  if (problems.size > 0) return false;
  if (strict && warnings.length > 0)
    console.error('Failed, because --strict allows no warning of the container.');
  return !strict || warnings.length === 0;
}

/** A type that lists no methods either has a line of its own. */
function withoutClass({ services }: Plan): string[] {
  return [...services.values()]
    .filter(({ placement, type }) => placement === 'local' && type?.methods && !type.class)
    .map(({ name }) => `the markers of ${name}: only a class shows them. Give its type "class".`);
}
