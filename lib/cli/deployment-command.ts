import { parseArgs } from 'node:util';
import type { ServiceRegistry } from '../deploy/index.js';
import type { Catalog, Server } from '../deploy/plan/catalog.js';
import type { Plan } from '../deploy/plan/plan.js';
import type { Warning } from '../index.js';
import { exportNamed, listExports, loadModule, type Exports } from './load-module.js';
import { describeWarning } from './report.js';
import { UsageError } from './usage-error.js';

export interface Invocation {
  readonly registry: ServiceRegistry;
  /** One for each server that is meant. */
  readonly plans: readonly Plan[];
  readonly strict: boolean;
}

interface DeploymentCommand {
  readonly name: string;
  readonly about: string;
  /** Whether leaving out `--server` means every server. */
  readonly takesAll?: boolean;
  /** Whether it runs the application, whose own `onWarning` is then the one to tell. */
  readonly runs?: boolean;
  readonly action: (invocation: Invocation) => number | Promise<number>;
}

const OPTIONS = {
  app: { type: 'string' },
  server: { type: 'string' },
  strict: { type: 'boolean' },
  export: { type: 'string', short: 'e' },
  'no-transform': { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

/** What `serve`, `routes` and `check --app` share: their arguments, the application, and their exit codes. */
export async function runDeploymentCommand(args: string[], command: DeploymentCommand): Promise<number> {
  const { values, positionals: files } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const usage = `Usage: scopewire ${command.name} <files…> --app <module> [options]`;
  if (values.help) {
    console.log(help(usage, command));
    return 0;
  }
  if (files.length === 0) throw new UsageError(`Name one or more deployment files or folders.\n${usage}`);
  if (!values.app)
    throw new UsageError(`Name the module that exports the ServiceRegistry with --app.\n${usage}`);

  const exports = await loadModule(values.app, { transform: !values['no-transform'] });
  const registry = await findRegistry(exports, values.app, values.export);
  try {
    const { server, strict } = values;
    const choose = (catalog: Catalog): readonly Server[] =>
      command.takesAll && server === undefined && catalog.servers.length > 0
        ? catalog.servers
        : [catalog.server(server)];
    const onWarning = command.runs ? undefined : printWarning;
    const plans = await registry.runtime.prepare(registry, files, choose, process.env, { strict, onWarning });
    if (strict && !containerIsClean(plans, values.app)) return 1;
    return await command.action({ registry, plans, strict: strict === true });
  } catch (error) {
    const { name, message, usage: isUsage, code } = Object(error) as Error & { usage?: true; code?: string };
    if (isUsage) throw new UsageError(message);
    if (code === 'STOPPED') {
      console.log(message);
      return Number(process.exitCode ?? 0);
    }
    // A stack only helps where the application's own code threw.
    console.error(name === 'DeploymentError' || code === 'INVALID_GRAPH' ? message : error);
    return 1;
  }
}

function printWarning(warning: Warning): void {
  console.error('%s', describeWarning(warning));
}

/** `--strict` allows no warning of the container either. */
function containerIsClean(plans: readonly Plan[], app: string): boolean {
  // The module may have loaded an older copy of the package, which would pass over the option.
  if (!plans.every((plan) => plan.containerWarnings))
    throw new UsageError(`The scopewire that ${app} imports is too old for --strict. Upgrade it.`);
  const warnings = new Map(
    plans.flatMap((plan) => plan.containerWarnings).map((each) => [each.message, each]),
  );
  for (const warning of warnings.values()) printWarning(warning);
  if (warnings.size > 0) console.error('Failed, because --strict allows no warning of the container.');
  return warnings.size === 0;
}

function help(usage: string, { about, takesAll }: DeploymentCommand): string {
  const withoutServer = takesAll ? 'by default every server is checked' : 'needed when there are several';
  return `${usage}

${about}
Files and folders merge left to right. Exits with 1 for a problem in the deployment, and 2 for bad usage.

      --app <module>     the TypeScript or JavaScript module that exports the ServiceRegistry
      --server <name>    deployment.server; ${withoutServer}
      --strict           refuse every hazard, in place of a warning
  -e, --export <name>    the export to use: a registry, or a function that returns one
      --no-transform     leave the type transform off, even if its packages are installed
  -h, --help             show this text`;
}

async function findRegistry(
  exports: Exports,
  path: string,
  name: string | undefined,
): Promise<ServiceRegistry> {
  if (name !== undefined) {
    const exported = exportNamed(exports, name, path);
    const isFactory = typeof exported === 'function' && !String(exported).startsWith('class');
    const registry: unknown = await (isFactory ? exported() : exported);
    if (isRegistry(registry)) return registry;
    throw new UsageError(
      `The export ${name} of ${path} is neither a ServiceRegistry nor a function that returns one.`,
    );
  }
  const [registry, ...others] = new Set(Object.values(exports).filter(isRegistry));
  if (registry && others.length === 0) return registry;
  const problem = registry ? 'several registries' : 'no ServiceRegistry';
  throw new UsageError(
    `${path} exports ${problem}. ${listExports(exports)}\nExport one, or choose with --export.`,
  );
}

/** By its shape, since the module may have loaded another copy of the package than the command's. */
function isRegistry(candidate: unknown): candidate is ServiceRegistry {
  return (
    typeof candidate === 'object' &&
    candidate !== null &&
    'addServiceType' in candidate &&
    'runtime' in candidate
  );
}
