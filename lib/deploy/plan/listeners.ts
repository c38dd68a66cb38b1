import type { Scalar } from '../file/tree.js';
import type { Hazard } from '../hazards.js';
import { place, type Problems } from '../problems.js';
import { bySpecificity, formatPath, signature } from '../routes/path.js';
import type { Route, Router } from '../routes/route.js';
import type { Reader } from '../values/reader.js';
import { address, type Address } from './address.js';
import { middlewaresOf, readApps } from './apps.js';
import type { Catalog, Server } from './catalog.js';
import { droppedByServer } from './dropped-guards.js';
import { readGateway, readProbes, type Mount, type Probe, type ReverseProxy } from './gateway.js';
import { planRouter } from './routers.js';

export interface Listener {
  readonly address: Address;
  readonly addr: Scalar;
  readonly routers: readonly Router[];
  readonly gateway: readonly (ReverseProxy | Mount)[];
  readonly probes: readonly Probe[];
}

export type Endpoint = (Route & { readonly kind: 'route'; readonly router: Router }) | ReverseProxy | Mount;

/** One listener for each distinct `addr`. Routers that have none are returned too, for what they need. */
export async function planListeners(
  catalog: Catalog,
  server: Server,
  reader: Reader,
): Promise<{ listeners: Listener[]; routers: Router[]; hazards: Hazard[] }> {
  const routers = new Map<string, Router>();
  const listeners = new Map<string, Listener>();
  const hazards: Hazard[] = [];
  const appMiddlewares: Scalar[][] = [];
  for (const app of await readApps(catalog, server, reader)) {
    const middlewares = await middlewaresOf(app, server, reader);
    appMiddlewares.push(middlewares);
    const own: Router[] = [];
    for (const named of app.routers) {
      // Behind other middleware it is another router, so two such apps on one listener collide.
      const id = JSON.stringify([named, middlewares.map(({ text }) => text)]);
      if (!routers.has(id))
        routers.set(id, await planRouter(catalog, named, reader, { middlewares, hazards }));
      own.push(routers.get(id)!);
    }
    const gateway = await readGateway(app.node, middlewares, reader);
    const probes = await readProbes(app.node, reader);
    const addr = await reader.text(app.addr);
    const parsed = reader.parse(addr, address);
    if (!addr || !parsed) continue;

    const shared = listeners.get(JSON.stringify(parsed));
    const allProbes = [...(shared?.probes ?? []), ...probes];
    listeners.set(JSON.stringify(parsed), {
      address: parsed,
      addr: shared?.addr ?? addr,
      routers: [...new Set([...(shared?.routers ?? []), ...own])],
      gateway: [...(shared?.gateway ?? []), ...gateway],
      probes: [...new Map(allProbes.map((probe) => [probe.kind + signature(probe), probe])).values()],
    });
  }
  for (const listener of listeners.values()) checkCollisions(listener, reader.problems);
  hazards.push(...(await droppedByServer(server, appMiddlewares, reader)));
  return { listeners: [...listeners.values()], routers: [...routers.values()], hazards };
}

/** In the order in which they are tried. */
export function endpointsOf({ routers, gateway }: Listener): Endpoint[] {
  const routes = routers.flatMap((router) =>
    router.routes.map((route) => ({ ...route, kind: 'route' as const, router })),
  );
  return [...routes, ...gateway].sort(
    (a, b) => bySpecificity(a, b) || Number(isTentative(a)) - Number(isTentative(b)),
  );
}

export function checkCollisions(listener: Listener, problems: Problems): void {
  const taken = new Map<string, Endpoint | Probe>();
  for (const endpoint of [
    ...listener.probes,
    ...endpointsOf(listener).filter((each) => !isTentative(each)),
  ]) {
    const first = taken.get(signature(endpoint));
    if (!first) {
      taken.set(signature(endpoint), endpoint);
      continue;
    }
    const fix =
      endpoint.kind === 'route'
        ? 'Hide one, or give it a custom path.'
        : `Change one ${endpoint.verb ? 'path' : 'prefix'}.`;
    problems.add(
      endpoint.at,
      `${describe(endpoint)} collides with ${describe(first)} at ${place(first.at)}. ${fix}`,
    );
  }
}

function isTentative(endpoint: Endpoint): boolean {
  return endpoint.kind === 'route' && endpoint.tentative === true;
}

function describe(endpoint: Endpoint | Probe): string {
  if (endpoint.verb === undefined) return `Prefix ${endpoint.written.prefix} (${endpoint.kind})`;
  if (endpoint.kind !== 'route') return `health.${endpoint.kind}`;
  const { router, verb, segments, name } = endpoint;
  return `${verb}${router.confidential ? '' : ` ${formatPath(segments)}`} (${router.name}.${name})`;
}
