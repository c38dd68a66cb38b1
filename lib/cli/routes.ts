import { runDeploymentCommand } from './deployment-command.js';

/** `scopewire routes`. Returns the exit code. */
export function run(args: string[]): Promise<number> {
  return runDeploymentCommand(args, {
    name: 'routes',
    about: "Prints one server's final routes with their middleware, and which services are local or remote.",
    action({ registry, plans }) {
      console.log(registry.runtime.describePlan(plans[0]!));
      return 0;
    },
  });
}
