import { field, itemsOf, quote, type Node, type Scalar } from '../file/tree.js';
import { suggest } from '../near.js';
import { withExtra } from '../routes/router-options.js';
import type { Reader } from '../values/reader.js';
import type { Catalog, Server } from './catalog.js';
import { findRouter, type RouterName } from './lookup.js';

export const PREFIX_KEYS = ['reverse-proxies', 'mount-spa', 'mount-static'] as const;

export interface App {
  readonly node: Node;
  readonly addr: Node | undefined;
  readonly routers: readonly RouterName[];
}

/** A server's apps. Its own keys make one too, which shares the first app's listener if it has no `addr`. */
export async function readApps(catalog: Catalog, server: Server, reader: Reader): Promise<App[]> {
  const listed = itemsOf(field(server.node, 'apps'));
  const fallback = field(server.node, 'addr') ?? field(listed[0], 'addr');
  const apps: App[] = [];
  for (const node of [server.node, ...listed]) {
    const routers = await readRouters(catalog, node, reader);
    const addr = field(node, 'addr');
    const serves =
      routers.length > 0 ||
      field(node, 'health') !== undefined ||
      PREFIX_KEYS.some((key) => itemsOf(field(node, key)).length > 0);
    if (serves && !addr && !fallback) {
      reader.problems.add(
        node === server.node ? server.at : node.at,
        `Server "${server.id}" needs an "addr" to serve this on.`,
      );
    }
    if (serves || addr) apps.push({ node, addr: addr ?? fallback, routers });
  }
  return apps;
}

/** The server's middleware, which guards all its apps, and then the app's own. */
export async function middlewaresOf({ node }: App, server: Server, reader: Reader): Promise<Scalar[]> {
  const shared = await reader.names(field(server.node, 'middlewares'));
  return withExtra(shared, await reader.names(field(node, 'middlewares')));
}

async function readRouters(catalog: Catalog, app: Node, reader: Reader): Promise<RouterName[]> {
  const routers: RouterName[] = [];
  for (const service of await reader.names(field(app, 'published-services'))) {
    if (catalog.hasService(service.text)) routers.push({ kind: 'service', name: service.text });
    else
      reader.problems.add(
        service.at,
        `Unknown service ${quote(service)}. ${suggest(service.text, catalog.serviceNames())}`,
      );
  }
  for (const named of await reader.names(field(app, 'routers'))) {
    const router = findRouter(catalog, named, reader);
    if (router) routers.push(router);
  }
  return routers;
}
