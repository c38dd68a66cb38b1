import { field, fromData, type Node, type Scalar } from '../file/tree.js';
import type { Hazard } from '../hazards.js';
import type { RegisteredRouter, RegisteredType } from '../registered.js';
import { codeRouter } from '../routes/code-router.js';
import type { Router } from '../routes/route.js';
import { readRouterOptions, withExtra } from '../routes/router-options.js';
import { serviceRouter } from '../routes/service-router.js';
import type { Reader } from '../values/reader.js';
import type { Catalog } from './catalog.js';
import { droppedByRouter, type Layers } from './dropped-guards.js';
import { methodHazards, requireListed } from './exposure.js';
import { definitionsOf, findMiddleware, findServiceType, type RouterName } from './lookup.js';

/** The app of this server that serves a router. */
interface Serving {
  /** They are put before those of each route. */
  readonly middlewares: readonly Scalar[];
  /** Takes the router's. */
  readonly hazards: Hazard[];
}

/** A router's final routes, with the configs of the server that `reader` reads for. */
export async function planRouter(
  catalog: Catalog,
  { kind, name }: RouterName,
  reader: Reader,
  app?: Serving,
): Promise<Router> {
  const own = reader.withOwnProblems();
  const source = kind === 'code' ? catalog.code.routers.get(name) : undefined;
  const type = source ? undefined : await findServiceType(catalog, name, own);
  const layers = source
    ? layersOfCode(catalog, name, source)
    : await layersOfService(catalog, name, type, own);
  const options = await readRouterOptions(layers.current, own);
  const incomplete = own.problems.size > 0;

  let router = source
    ? codeRouter(name, source, options, own.problems)
    : serviceRouter({ name, type, at: layers.at }, options, catalog.code.conventions, own.problems);
  const listed = [options, ...options.custom, ...router.routes].flatMap(
    ({ middlewares }) => middlewares ?? [],
  );
  const extra = options.custom.flatMap(({ extraMiddlewares }) => extraMiddlewares);
  for (const middleware of new Set([...listed, ...extra])) await findMiddleware(catalog, middleware, own);

  if (app && !incomplete) {
    if (!source && catalog.hazards.strict)
      router = requireListed(router, type, options, layers.at, own.problems);
    const routes = router.routes.map((route) => ({
      ...route,
      middlewares: withExtra(app.middlewares, route.middlewares),
    }));
    router = { ...router, routes };
    app.hazards.push(
      ...(await droppedByRouter(router, layers, routeEntries(source), own)),
      ...methodHazards(router, type),
    );
  }

  reader.problems.include(own.problems);
  // With a part of its paths unread, a router would seem to collide with others.
  return incomplete
    ? { ...router, routes: router.routes.map((route) => ({ ...route, tentative: true })) }
    : router;
}

function layersOfCode(catalog: Catalog, name: string, { router, at }: RegisteredRouter): Layers {
  const entry = catalog.routerDefinitions.get(name);
  return {
    current: present([entry?.node, router]),
    replaced: entry?.replaced ?? [],
    at: entry?.key.at ?? at,
  };
}

async function layersOfService(
  catalog: Catalog,
  name: string,
  type: RegisteredType | undefined,
  reader: Reader,
): Promise<Layers> {
  const service = catalog.services.get(name);
  const entries = present([catalog.externals.get(name), ...definitionsOf(catalog, name)]);
  const earlier = service?.replaced ?? [];
  const replaced = [
    ...entries.flatMap((entry) => entry.replaced ?? []),
    ...present(earlier.map((node) => field(node, 'router'))),
  ];
  // A service that is given another type loses the guards of the one that it had.
  for (const node of present([service?.node, ...earlier])) {
    const written = await reader.withOwnProblems().text(field(node, 'type'));
    const other = catalog.code.serviceTypes.get(written?.text ?? name);
    if (other && other !== type) replaced.push(other.router);
  }
  return {
    current: present([...entries.map(({ node }) => node), field(service?.node, 'router'), type?.router]),
    replaced,
    at: (entries[0] ?? service!).key.at,
  };
}

/** The routes of a router from code, in the shape of `custom` entries. */
function routeEntries(source: RegisteredRouter | undefined): Node[] {
  if (!source) return [];
  return source.routes.map(({ name, method, path, middlewares }) =>
    fromData({ name: name ?? `${method}_${path}`, middlewares }, source.at),
  );
}

function present<T>(items: readonly (T | undefined)[]): T[] {
  return items.filter((item) => item !== undefined);
}
