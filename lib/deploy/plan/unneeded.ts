import { field, quote } from '../file/tree.js';
import { place, Problems } from '../problems.js';
import { Reader } from '../values/reader.js';
import { Secrets } from '../values/secrets.js';
import { Values } from '../values/values.js';
import { middlewaresOf, readApps } from './apps.js';
import type { Catalog, Server } from './catalog.js';
import { definitionsOf, findMiddleware, findRouter, serviceOfRouter } from './lookup.js';
import { planRouter } from './routers.js';

/**
 * Checks the parts of the files that `self` may not need, so that a mistake shows on the first server that
 * starts. A missing value is no fault here, and the application's resolvers are not called.
 */
export async function checkUnneeded(catalog: Catalog, self: Server, problems: Problems): Promise<void> {
  const resolvers = new Map([...catalog.sources.resolvers.keys()].map((name) => [name, notAsked]));
  const sources = { env: catalog.sources.env, resolvers, secrets: new Secrets() };
  const found = new Problems();
  const reader = new Reader(new Values(self.configs, sources), found);

  for (const name of reader.values.configNames()) {
    const config = reader.values.config(name);
    if (config) await reader.values.resolve(config, found);
  }
  for (const { key, node } of [
    ...catalog.services.values(),
    ...catalog.externals.values(),
    ...catalog.middlewares.values(),
  ]) {
    await reader.map(field(node, 'config'), key.at);
  }
  for (const { key } of catalog.middlewares.values()) await findMiddleware(catalog, key, reader);
  for (const server of catalog.servers) {
    const own = new Reader(new Values(server.configs, sources), found);
    for (const app of await readApps(catalog, server, own)) {
      for (const name of await middlewaresOf(app, server, own)) await findMiddleware(catalog, name, own);
    }
  }
  for (const [name, { node }] of catalog.services) {
    if (field(node, 'router')) await planRouter(catalog, { kind: 'service', name }, reader);
  }
  for (const { key } of catalog.routerDefinitions.values()) {
    const router = findRouter(catalog, key, reader);
    if (!router) continue;
    await planRouter(catalog, router, reader);
    if (router.kind === 'code' && serviceOfRouter(catalog, key.text) === key.text.replace(/-router$/, '')) {
      found.add(
        key.at,
        `${quote(key)} names both a router in code and the router of a service. Rename the one in code.`,
      );
    }
    const [first] = router.kind === 'service' ? definitionsOf(catalog, router.name) : [];
    if (first && first.key !== key) {
      found.add(
        key.at,
        `${quote(key)} and ${quote(first.key)} at ${place(first.key.at)} define the same router. Keep one.`,
      );
    }
  }
  problems.include(found, { needed: false });
}

function notAsked(): never {
  throw new Error('not asked');
}
