import { runDeploymentCommand } from './deployment-command.js';

/** `scopewire check --app`. Returns the exit code. */
export function run(args: string[]): Promise<number> {
  return runDeploymentCommand(args, {
    name: 'check',
    about:
      'Checks deployment files against the application, and prints every problem and warning. Starts nothing.',
    takesAll: true,
    action({ plans }) {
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
