import type { DependencyConfigurator } from '../../index.js';
import { checkCollisions, type Listener } from '../plan/listeners.js';
import type { Plan } from '../plan/plan.js';
import { Problems } from '../problems.js';
import { methodsOf } from '../routes/methods.js';
import type { Router } from '../routes/route.js';
import { withMethods } from '../routes/service-router.js';
import { ServiceGraph } from './service-graph.js';

/** Builds the singletons that the server needs, and returns its listeners with the routes that proved to exist. */
export async function buildServices(plan: Plan, di: DependencyConfigurator): Promise<Listener[]> {
  const graph = new ServiceGraph(di, plan.services.keys());
  await Promise.all(
    [...plan.needed.keys()].filter((name) => graph.isSingleton(name)).map((name) => di.resolve(name)),
  );

  const problems = new Problems();
  const checked = new Map<Router, Router>();
  for (const router of new Set(plan.listeners.flatMap(({ routers }) => routers))) {
    if (router.unchecked === undefined) continue;
    // A client has every method that might exist, so it tells nothing.
    if (plan.needed.get(router.name)?.remote) continue;
    const methods = await methodsOfService(router.name, di);
    if (methods) checked.set(router, withMethods(router, methods, problems));
  }
  const listeners = plan.listeners.map((listener) => ({
    ...listener,
    routers: listener.routers.map((router) => checked.get(router) ?? router),
  }));
  if (checked.size > 0) for (const listener of listeners) checkCollisions(listener, problems);
  problems.throwIfAny();
  return listeners;
}

/** Undefined for a service that cannot be built without a request. Its methods are then looked up in each. */
async function methodsOfService(name: string, di: DependencyConfigurator): Promise<string[] | undefined> {
  const scope = di.scope();
  const methods = await scope.resolve(name).then(methodsOf, () => undefined);
  // With an error, so that a generator does not take this for work that succeeded.
  await scope.close({ error: new Error(`"${name}" was built only to list its methods.`) });
  return methods;
}
