import { runDeploymentCommand } from './deployment-command.js';

/** `scopewire routes`. Returns the exit code. */
export function run(args: string[]): Promise<number> {
  return runDeploymentCommand(args, {
    name: 'routes',
    about: "Prints one server's final routes with their middleware, and which services are local or remote.",
    withoutServer: 'needed when there are several',
    async action({ registry, files, server }) {
      const { prepare, describePlan } = registry.runtime;
      const [plan] = await prepare(registry, files, (catalog) => [catalog.server(server)]);
      console.log(describePlan(plan!));
      return 0;
    },
  });
}
