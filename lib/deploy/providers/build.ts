import type { DependencyConfigurator } from '../../index.js';
import type { Hazard } from '../hazards.js';
import { methodHazards } from '../plan/exposure.js';
import { checkCollisions, type Listener } from '../plan/listeners.js';
import type { Plan } from '../plan/plan.js';
import { guardedInput } from '../plan/request-hazards.js';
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
  const hazards: Hazard[] = [];
  const checked = new Map<Router, Router>();
  for (const router of new Set(plan.listeners.flatMap(({ routers }) => routers))) {
    // A client has every method that might exist, so it tells nothing.
    if (router.kind === 'code' || plan.needed.get(router.name)?.remote) continue;
    const inspect = (service: unknown): void => {
      if (router.unchecked) checked.set(router, withMethods(router, methodsOf(service), problems));
      const { type } = plan.services.get(router.name)!;
      const [known, instance] = [checked.get(router) ?? router, Object(service) as object];
      hazards.push(...methodHazards(known, type, instance), ...guardedInput(known, plan, instance));
    };
    if (graph.isSingleton(router.name)) inspect(await di.resolve(router.name));
    else if (router.unchecked) await withTrialInstance(router.name, di, inspect);
  }
  const listeners = plan.listeners.map((listener) => ({
    ...listener,
    routers: listener.routers.map((router) => checked.get(router) ?? router),
  }));
  if (checked.size > 0) for (const listener of listeners) checkCollisions(listener, problems);
  plan.catalog.hazards.check(hazards, problems);
  return listeners;
}

/** Does nothing for a service that cannot be built without a request. Its methods are then looked up in each. */
async function withTrialInstance(
  name: string,
  di: DependencyConfigurator,
  use: (service: unknown) => void,
): Promise<void> {
  const scope = di.scope();
  try {
    await scope.resolve(name).then(use, () => undefined);
  } finally {
    // With an error, so that a generator does not take this for work that succeeded.
    await scope.close({ error: new Error(`"${name}" was built only to list its methods.`) });
  }
}
