import type { DependencyConfigurator } from '../../index.js';
import { entriesOf, field, quote, type Scalar } from '../file/tree.js';
import { suggest } from '../near.js';
import type { Position, Problems } from '../problems.js';
import type { RegisteredType } from '../registered.js';
import type { Reader } from '../values/reader.js';
import type { Catalog } from './catalog.js';
import { findServiceType } from './lookup.js';
import type { Topology } from './topology.js';

/** `container` is a service whose name the application has registered itself, as a test does with a fake. */
export type Placement = 'local' | 'remote' | 'external' | 'container';

export interface ServiceDependency {
  readonly key: string;
  readonly name: string;
  readonly at: Position;
}

/** Where a service runs and what it is wired to. Its config is not read yet. */
export interface Service {
  readonly name: string;
  readonly at: Position;
  readonly type: RegisteredType | undefined;
  readonly placement: Placement;
  readonly dependencies: readonly ServiceDependency[];
  readonly problems: Problems;
}

export interface PlanningContext {
  readonly catalog: Catalog;
  readonly di: DependencyConfigurator;
  readonly topology: Topology;
  readonly published: ReadonlySet<string>;
  readonly reader: Reader;
}

export async function planService(name: string, context: PlanningContext): Promise<Service> {
  const { catalog, di } = context;
  const reader = context.reader.withOwnProblems();
  const { problems } = reader;
  const { at } = (catalog.services.get(name) ?? catalog.externals.get(name)!).key;
  const type = await findServiceType(catalog, name, reader);
  const placement = await placementOf(name, { ...context, reader });

  if (placement === 'local' && type && !type.create && !(type.class && di.has(type.class))) {
    const reason = type.class
      ? `the container has no ${type.class.name}. Register it`
      : 'its type has no "create". Add one';
    problems.addMissingValue(
      at,
      `Service "${name}" runs in this server, but ${reason}, or publish it elsewhere.`,
    );
  }
  const config = field(catalog.services.get(name)?.node, 'config');
  if (type?.class && !type.create && config && entriesOf(config).length > 0) {
    problems.add(
      config.at,
      `Nothing takes this config: the container builds ${type.class.name}. Inject configKey(name) there.`,
    );
  }
  const dependencies = new Map<string, ServiceDependency>();
  // What a service that runs elsewhere depends on is still checked, but no value is needed for it here.
  const listing = reader.withOwnProblems();
  for (const listed of await listing.names(field(catalog.services.get(name)?.node, 'depends-on'))) {
    const dependency = readDependency(listed, context, problems);
    if (!dependency) continue;
    if ((dependencies.get(dependency.key)?.name ?? dependency.name) !== dependency.name) {
      problems.add(listed.at, `${quote(listed)} is injected under the same key as an earlier dependency.`);
    }
    dependencies.set(dependency.key, dependency);
  }
  problems.include(listing.problems, { needed: placement === 'local' });
  return { name, at, type, placement, dependencies: [...dependencies.values()], problems };
}

async function placementOf(
  name: string,
  { catalog, di, topology, published, reader }: PlanningContext,
): Promise<Placement> {
  if (di.has(name)) return 'container';
  if (!catalog.services.has(name)) return 'external';
  const before = reader.problems.size;
  const url = await reader.text(field(catalog.externals.get(name)?.node, 'url'));
  if (url?.text || reader.problems.size > before) return 'external';
  if (published.has(name)) return 'local';
  if (topology.serversOf(name).length > 0) return 'remote';
  reader.problems.include(topology.problems);
  return 'local';
}

function readDependency(
  listed: Scalar,
  { catalog, di }: PlanningContext,
  problems: Problems,
): ServiceDependency | undefined {
  const exists = (name: string): boolean => catalog.hasService(name) || di.has(name);
  const colon = exists(listed.text) ? -1 : listed.text.indexOf(':');
  const name = listed.text.slice(colon + 1).trim();
  const key = colon > 0 ? listed.text.slice(0, colon).trim() : name;
  if (exists(name)) return { key, name, at: listed.at };
  return problems.add(
    listed.at,
    `Unknown dependency ${quote(listed)}. ${suggest(name, catalog.serviceNames())}`,
  );
}
