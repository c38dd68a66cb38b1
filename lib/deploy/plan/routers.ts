import type { Node } from '../file/tree.js';
import { codeRouter } from '../routes/code-router.js';
import type { Router } from '../routes/route.js';
import { readRouterOptions } from '../routes/router-options.js';
import { serviceRouter } from '../routes/service-router.js';
import type { Reader } from '../values/reader.js';
import type { Catalog } from './catalog.js';
import { definitionsOf, findMiddleware, findServiceType, type RouterName } from './lookup.js';

/** A router's final routes, with the configs of the server that `reader` reads for. */
export async function planRouter(
  catalog: Catalog,
  { kind, name }: RouterName,
  reader: Reader,
): Promise<Router> {
  const own = reader.withOwnProblems();
  const source = kind === 'code' ? catalog.code.routers.get(name) : undefined;
  const type = source ? undefined : await findServiceType(catalog, name, own);
  const entries = source
    ? [catalog.routerDefinitions.get(name)]
    : [catalog.externals.get(name), ...definitionsOf(catalog, name)];
  const layers = [...entries.map((entry) => entry?.node), (source ?? type)?.router];
  const options = await readRouterOptions(
    layers.filter((layer): layer is Node => layer !== undefined),
    own,
  );
  const incomplete = own.problems.size > 0;

  let router: Router;
  if (source) {
    router = codeRouter(name, source, options, own.problems);
  } else {
    const { at } = (entries.find(Boolean) ?? catalog.services.get(name)!).key;
    router = serviceRouter({ name, type, at }, options, catalog.code.conventions, own.problems);
  }
  const listed = [options, ...options.custom, ...router.routes].flatMap(
    ({ middlewares }) => middlewares ?? [],
  );
  for (const middleware of new Set(listed)) await findMiddleware(catalog, middleware, own);

  reader.problems.include(own.problems);
  // With a part of its paths unread, a router would seem to collide with others.
  return incomplete
    ? { ...router, routes: router.routes.map((route) => ({ ...route, tentative: true })) }
    : router;
}
