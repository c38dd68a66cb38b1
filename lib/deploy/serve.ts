import { checkHazardOptions } from './hazards.js';
import type { RunningServer, ServeOptions } from './http/options.js';
import { start } from './http/start.js';
import type { DeploymentConfig, DeploymentFiles } from './load-config.js';
import { prepare } from './prepare.js';
import { checkOptions } from './registered.js';
import type { ServiceRegistry } from './registry.js';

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
  checkOptions('serve', options, ['env', 'signals', 'onError', 'setup', 'commitWhen', 'strict', 'onWarning']);
  checkHazardOptions('serve', options);
  const [plan] = await prepare(registry, config, (catalog) => [catalog.server(server)], options.env, options);
  return start(plan!, registry.di, options);
}
