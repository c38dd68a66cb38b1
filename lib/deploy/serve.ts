import type { RequestScopeOptions } from '../adapters/express.js';
import { start } from './http/start.js';
import type { DeploymentConfig, DeploymentFiles } from './load-config.js';
import { prepare } from './prepare.js';
import { checkOptions } from './registered.js';
import type { ServiceRegistry } from './registry.js';

/** The options of {@link serve}. `setup` and `commitWhen` are those of `requestScope`. */
export interface ServeOptions extends Pick<RequestScopeOptions, 'setup' | 'commitWhen'> {
  /** What `${NAME}` reads; `process.env` by default. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Whether SIGINT and SIGTERM close the server; true by default. */
  signals?: boolean;
  /** Takes each unexpected error, as it was thrown. By default it is logged, less any resolved value. */
  onError?: (error: unknown) => unknown;
}

/** A server that is listening. */
export interface RunningServer extends AsyncDisposable {
  /** `deployment.server` */
  readonly name: string;
  /** Where each listener is, in the order of the file: `http://host:port` or `unix:path`. */
  readonly urls: readonly string[];
  /** Stops listening, drains within `shutdown_timeout`, and closes the container. */
  readonly close: () => Promise<void>;
}

/**
 * Runs one server of a deployment; its name may be left out when there is only one. Before anything is built,
 * it rejects with a `DeploymentError` that lists every problem.
 *
 * @example
 * const server = await serve(registry, await loadConfig('deploy.yaml'), 'split.shop');
 * await server.close();
 */
export async function serve(
  registry: ServiceRegistry,
  config: DeploymentConfig | DeploymentFiles,
  server?: string,
  options: ServeOptions = {},
): Promise<RunningServer> {
  checkOptions('serve', options, ['env', 'signals', 'onError', 'setup', 'commitWhen']);
  const [plan] = await prepare(registry, config, (catalog) => [catalog.server(server)], options.env);
  return start(plan!, registry.di, options);
}
