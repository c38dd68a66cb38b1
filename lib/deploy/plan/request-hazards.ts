// Hazards that only a request sets off. Where `strict` has an answer for that request, it refuses no server over them.
import { field } from '../file/tree.js';
import type { Hazard } from '../hazards.js';
import { FORWARDED_HEADER } from '../remote/wire.js';
import type { Router } from '../routes/route.js';
import type { Plan } from './plan.js';
import type { Service } from './services.js';

/** Those that the plan leaves open, for a warning before the first such request. */
export function requestHazards(plan: Plan): Hazard[] {
  const { catalog, listeners, needed, settings } = plan;
  const hazards = settings.trustProxy === undefined ? forwardedByCalls(plan) : [];
  if (catalog.hazards.strict) return hazards;
  for (const router of listeners.flatMap(({ routers }) => routers))
    hazards.push(...guardedInput(router, plan));
  for (const [name, { remote }] of needed) {
    if (remote?.external && !field(catalog.externals.get(name)!.node, 'pass-errors'))
      hazards.push(externalError(name, plan));
  }
  const proxy = listeners.flatMap(({ gateway }) => gateway).find(({ kind }) => kind === 'proxy');
  if (proxy && settings.trustProxy === undefined) {
    const message = `This proxy passes on X-Forwarded-* headers, which anyone can send and its target may believe. ${SET_TRUST}`;
    hazards.push({ at: proxy.at, code: 'UNTRUSTED_PROXY', path: [proxy.written.prefix], message });
  }
  return hazards;
}

/** A remote call can carry a forged header as well as a proxy can. */
function forwardedByCalls({ catalog, needed, server }: Plan): Hazard[] {
  return [...needed].flatMap(([name, { remote }]): Hazard[] => {
    const header = remote?.forwardHeaders.find((each) => FORWARDED_HEADER.test(each));
    if (!header) return [];
    const at = remote?.external ? catalog.externals.get(name)!.key.at : server.at;
    const message = `Calls to "${name}" pass on the header ${header}, which anyone can send and that service may believe. ${SET_TRUST}`;
    return [{ at, code: 'UNTRUSTED_PROXY', path: [name], message }];
  });
}

export const SET_TRUST =
  'Behind a load balancer, name it in the config trust_proxy; otherwise set that to false.';

/** For a router with a method that takes input behind middleware, by what its type tells or by what `instance` does. */
export function guardedInput({ kind, name, routes }: Router, plan: Plan, instance?: object): Hazard[] {
  const service = kind === 'service' ? plan.services.get(name) : undefined;
  if (!service || service.type?.allowInputConflicts || plan.catalog.hazards.strict) return [];
  const guarded = routes.filter(({ tentative, middlewares }) => !tentative && middlewares.length > 0);
  return guarded.some((route) => service.type?.inputRules.mayUseInput(route.name, instance) ?? true)
    ? [inputConflict(service)]
    : [];
}

export function inputConflict({ name, type, at }: Service): Hazard {
  const message =
    `A request to "${name}" can have different values for a field in the query, the body and the path, so a middleware ` +
    'may check one while the method uses another. Turn on strict to answer 400, or give the type allowInputConflicts: true.';
  return { at: type?.at ?? at, code: 'INPUT_CONFLICT', path: [name], message };
}

export function externalError(name: string, { catalog }: Plan): Hazard {
  const message =
    `An error of the external service "${name}" that is not caught reaches our caller with its status and text, as ours. ` +
    'Turn on strict to answer 502, or list the statuses that are meant in its "pass-errors": [] if your code catches them all.';
  return { at: catalog.externals.get(name)!.key.at, code: 'EXTERNAL_ERROR', path: [name], message };
}
