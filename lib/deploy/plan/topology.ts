import { field } from '../file/tree.js';
import { Problems } from '../problems.js';
import type { RegisteredType } from '../registered.js';
import type { Publisher } from '../remote/publisher.js';
import type { Matcher } from '../routes/path.js';
import { Reader } from '../values/reader.js';
import { address, baseUrl, publicUrl } from './address.js';
import { readApps, type App } from './apps.js';
import type { Catalog, Server } from './catalog.js';
import { onlyListed } from './exposure.js';
import { readPrefixes } from './gateway.js';
import { planRouter } from './routers.js';

interface Publication {
  readonly server: Server;
  readonly app: App;
  readonly apps: readonly App[];
}

/** What the other servers of a deployment publish, each read with its own configs. */
export class Topology {
  /** Faults in their lists. One of them could hide a publisher. */
  readonly problems = new Problems();
  readonly #catalog: Catalog;
  readonly #publications = new Map<string, Publication[]>();
  readonly #served = new Map<Server, Promise<Matcher[]>>();

  private constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  static async for(self: Server, catalog: Catalog): Promise<Topology> {
    const topology = new Topology(catalog);
    for (const server of catalog.servers) {
      if (server === self || server.deployment !== self.deployment) continue;
      const apps = await readApps(catalog, server, new Reader(server.values, topology.problems));
      for (const app of apps) {
        for (const { kind, name } of app.routers) {
          const others = topology.#publications.get(name) ?? [];
          if (kind !== 'service' || others.at(-1)?.server === server) continue;
          topology.#publications.set(name, [...others, { server, app, apps }]);
        }
      }
    }
    return topology;
  }

  serversOf(service: string): string[] {
    return this.#publications.get(service)?.map(({ server }) => server.id) ?? [];
  }

  async publishersOf(
    service: string,
    type: RegisteredType | undefined,
    problems: Problems,
  ): Promise<Publisher[]> {
    const publishers: Publisher[] = [];
    for (const publication of this.#publications.get(service) ?? []) {
      const reader = new Reader(publication.server.values, problems);
      const all = await planRouter(this.#catalog, { kind: 'service', name: service }, reader);
      // The publisher leaves these out too. A call of `remove` must not reach the `delete` that has its path.
      const router = this.#catalog.hazards.strict ? onlyListed(all, type) : all;
      const url = await urlOf(publication, reader);
      if (!this.#served.has(publication.server))
        this.#served.set(publication.server, this.#readServed(publication));
      if (url) publishers.push({ url, router, served: await this.#served.get(publication.server)! });
    }
    return publishers;
  }

  /** All that a server serves, as far as it can be read here; what is wrong with it is that server's concern. */
  async #readServed({ server, apps }: Publication): Promise<Matcher[]> {
    const reader = new Reader(server.values);
    const matchers: Matcher[] = [];
    for (const app of apps) {
      for (const named of app.routers)
        matchers.push(...(await planRouter(this.#catalog, named, reader)).routes);
      matchers.push(...(await readPrefixes(app.node, reader)));
    }
    return matchers;
  }
}

async function urlOf({ server, app }: Publication, reader: Reader): Promise<URL | undefined> {
  const written = field(server.node, 'base-url');
  const base = await reader.read(written, baseUrl);
  if (base?.hasPort) return base.url;
  const listening = await reader.read(app.addr, address);
  if (!listening || (written && !base)) return undefined;
  const message = `Other servers call "${server.id}", but its "addr" has no fixed port. Give it a "base-url" with one.`;
  return publicUrl(base, listening) ?? reader.problems.add(server.at, message);
}
