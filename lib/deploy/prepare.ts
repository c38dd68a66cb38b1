import { ExpressRequest, ExpressResponse } from '../adapters/express.js';
import { Placement } from '../adapters/placement.js';
import { type DependencyConfigurator, Scope } from '../index.js';
import { checkEarlyConfigs } from './config-key.js';
import { Hazards, type HazardOptions } from './hazards.js';
import { sectionsOf, type DeploymentConfig, type DeploymentFiles } from './load-config.js';
import { requirePeers } from './peers.js';
import { Catalog, type Server } from './plan/catalog.js';
import { Plan } from './plan/plan.js';
import { requestHazards } from './plan/request-hazards.js';
import { Problems } from './problems.js';
import { checkUnused, registerServices } from './providers/register.js';
import { ServiceGraph } from './providers/service-graph.js';
import type { Registered } from './registered.js';
import { Callers } from './remote/caller.js';
import type { Sources } from './values/values.js';

/** What is needed of a `ServiceRegistry`. */
interface Application {
  readonly di: DependencyConfigurator;
  readonly registered: Registered;
  readonly options: HazardOptions;
}

/** Plans and checks the servers that `choose` picks. It builds nothing, and leaves the container as it is. */
export async function prepare(
  registry: Application,
  config: DeploymentConfig | DeploymentFiles,
  choose: (catalog: Catalog) => readonly Server[],
  env: Sources['env'] = process.env,
  options: HazardOptions = {},
): Promise<Plan[]> {
  if (!registry?.registered)
    throw new TypeError('The ServiceRegistry comes first: serve(registry, config, name).');
  checkUnused(registry.di);
  await requirePeers('express', 'yaml', 'zod');
  const problems = new Problems();
  const hazards = new Hazards(options, registry.options, registry.di.hazardOptions);
  const catalog = new Catalog(registry.registered, await sectionsOf(config, problems), env, hazards);

  let servers: readonly Server[];
  try {
    servers = choose(catalog);
  } catch (error) {
    // A misspelt key may be why the server is not there.
    problems.throwIfAny();
    throw error;
  }
  const plans: Plan[] = [];
  for (const server of servers) {
    const plan = await Plan.for(server, catalog, registry.di, problems);
    checkEarlyConfigs(registry.di, server.values, problems);
    plans.push(plan);
    const di = await registerInFork(plan, registry.di, problems);
    plan.checked = { di, routes: claimRoutes(plan, di) };
  }
  const found = plans.flatMap((plan) => [...plan.hazards, ...requestHazards(plan)]);
  hazards.check(found, problems);
  for (const { checked, containerWarnings } of plans) {
    await checked!.di.validate();
    containerWarnings.push(...registry.di.warningsGiven());
  }

  const proxies = plans.some(({ listeners }) =>
    listeners.some(({ gateway }) => gateway.some(({ kind }) => kind === 'proxy')),
  );
  if (proxies) await requirePeers('http-proxy-middleware');
  return plans;
}

/** Registers the plan in a copy of the container, whose graph shows what else the server needs. */
async function registerInFork(
  plan: Plan,
  di: DependencyConfigurator,
  problems: Problems,
): Promise<DependencyConfigurator> {
  const copy = di.forkForChecking();
  for (const key of [ExpressRequest, ExpressResponse]) copy.addScopeValue(key, { ifAbsent: true });
  registerServices(plan, copy, new Callers(copy));
  await plan.need(new ServiceGraph(copy, plan.services.keys()).reachedFrom(plan.needed.keys()), problems);
  return copy;
}

/** A published method runs in the request's scope, as that of a controller does, and is checked as one. */
function claimRoutes({ listeners, services }: Plan, di: DependencyConfigurator): object[] {
  const { levels } = new Placement(di, 'serve', {});
  return [...new Set(listeners.flatMap(({ routers }) => routers))].flatMap(({ kind, name, routes }) => {
    const service = kind === 'code' ? undefined : services.get(name);
    if (service?.placement !== 'local' && service?.placement !== 'container') return [];
    return [...new Set(routes.map((route) => route.name))].map((method) => {
      const handler = Scope.createHandler(name, method, 'route', []);
      di.handlers.claim(handler, { levels, mayLackMethod: true });
      return handler;
    });
  });
}
