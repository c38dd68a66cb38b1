import type { DependencyConfigurator, Warning } from '../../index.js';
import { field } from '../file/tree.js';
import type { Hazard } from '../hazards.js';
import type { Problems } from '../problems.js';
import type { MiddlewareType } from '../registered.js';
import { Hops } from '../remote/hops.js';
import type { Remote } from '../remote/publisher.js';
import type { Router } from '../routes/route.js';
import { checkConfig } from '../validation.js';
import { Reader } from '../values/reader.js';
import type { Catalog, Server } from './catalog.js';
import { checkCycles } from './cycles.js';
import { redefinedMiddleware } from './dropped-guards.js';
import { planExternal } from './external.js';
import { planListeners, type Listener } from './listeners.js';
import { findMiddleware } from './lookup.js';
import { planService, type Service } from './services.js';
import { readSettings, type Settings } from './settings.js';
import { checkUnneeded } from './unneeded.js';
import { Topology } from './topology.js';

/** What it takes to build a service, beyond its dependencies. */
export interface ServiceSetup {
  readonly config: unknown;
  readonly remote?: Remote;
}

export interface PlannedMiddleware {
  readonly type: MiddlewareType;
  readonly config: unknown;
}

/** All that one server will do, worked out before anything is built. */
export class Plan {
  /** Every service of the files, needed or not. */
  readonly services = new Map<string, Service>();
  /** The names of those that it has routes for. */
  readonly published = new Set<string>();
  /** Those that this server needs. */
  readonly needed = new Map<string, ServiceSetup>();
  readonly middlewares = new Map<string, PlannedMiddleware>();
  /** What validating the container warned of. */
  readonly containerWarnings: Warning[] = [];
  /** The copy of the container that it was checked in, and the routes there, which that holds only weakly. */
  checked: { readonly di: DependencyConfigurator; readonly routes: readonly object[] } | undefined;
  readonly hops: Hops;

  private constructor(
    readonly catalog: Catalog,
    readonly server: Server,
    readonly settings: Settings,
    readonly topology: Topology,
    readonly listeners: readonly Listener[],
    /** Those that are known before anything is built. */
    readonly hazards: Hazard[],
  ) {
    this.hops = new Hops(catalog.serviceNames(), settings.maxHops);
  }

  /** The plan is only good if nothing was added to `problems`. */
  static async for(
    server: Server,
    catalog: Catalog,
    di: DependencyConfigurator,
    problems: Problems,
  ): Promise<Plan> {
    const reader = new Reader(server.values, problems);
    await checkUnneeded(catalog, server, problems);
    const { listeners, routers, hazards } = await planListeners(catalog, server, reader);
    const topology = await Topology.for(server, catalog);
    const plan = new Plan(catalog, server, await readSettings(reader), topology, listeners, hazards);

    const { published } = plan;
    for (const { kind, name } of routers) if (kind === 'service') published.add(name);
    for (const name of catalog.serviceNames()) {
      const service = await planService(name, { catalog, di, topology, published, reader });
      plan.services.set(name, service);
      problems.include(service.problems, { needed: false });
    }
    checkCycles(plan.services, problems);
    await plan.need(published, problems);
    await plan.#planMiddlewares(routers, reader);
    return plan;
  }

  /** Reads what these services need, and in turn their dependencies. Only now is a missing value a problem. */
  async need(names: Iterable<string>, problems: Problems): Promise<void> {
    const pending = new Set(names);
    for (const name of pending) {
      const service = this.services.get(name);
      if (!service || this.needed.has(name)) continue;
      this.needed.set(name, await this.readSetup(service, problems));
      if (service.placement === 'local')
        for (const dependency of service.dependencies) pending.add(dependency.name);
    }
  }

  async readSetup(service: Service, problems: Problems): Promise<ServiceSetup> {
    const { name, at, type, placement } = service;
    if (placement === 'container') return { config: {} };
    problems.include(service.problems);
    const reader = new Reader(this.server.values, problems);
    if (placement === 'external') return planExternal(this.catalog, service, this.settings, reader);
    if (placement === 'remote') {
      const { remoteTimeout: timeout, forwardHeaders } = this.settings;
      const publishers = await this.topology.publishersOf(name, type, problems);
      return {
        config: {},
        remote: { name, external: false, publishers, timeout, headers: [], forwardHeaders, passErrors: [] },
      };
    }
    const config = await reader.map(field(this.catalog.services.get(name)?.node, 'config'), at);
    return { config: config && (await checkConfig(`"${name}"`, config, type?.config, reader)) };
  }

  async #planMiddlewares(routers: readonly Router[], reader: Reader): Promise<void> {
    const endpoints = [
      ...routers.flatMap(({ routes }) => routes),
      ...this.listeners.flatMap(({ gateway }) => gateway),
    ];
    const listed = endpoints.flatMap(({ middlewares }) => middlewares);
    for (const named of new Set(listed))
      this.hazards.push(...(await redefinedMiddleware(this.catalog, named, reader)));
    for (const named of new Map(listed.map((each) => [each.text, each])).values()) {
      const found = await findMiddleware(this.catalog, named, reader);
      const written = found && (await reader.map(found.config, found.at));
      if (!found || !written) continue;
      const config = await checkConfig(
        `middleware "${named.written ?? named.text}"`,
        written,
        found.type.config,
        reader,
      );
      this.middlewares.set(named.text, { type: found.type, config });
    }
  }
}
