import type { DependencyConfigurator } from '../../index.js';
import { entriesOf, field, fromData, quote, type Scalar } from '../file/tree.js';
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
  const service = { name, at, type, placement, problems };
  return { ...service, dependencies: await readDependencies(service, context) };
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

function exists(name: string, { catalog, di }: PlanningContext): boolean {
  return catalog.hasService(name) || di.has(name);
}

function splitDependency({ text, at }: Scalar, context: PlanningContext): ServiceDependency {
  const colon = exists(text, context) ? -1 : text.indexOf(':');
  const name = text.slice(colon + 1).trim();
  return { key: colon > 0 ? text.slice(0, colon).trim() : name, name, at };
}

/** The file's dependencies, and then the type's for the keys that are left. */
async function readDependencies(
  { name, type, placement, problems }: Omit<Service, 'dependencies'>,
  context: PlanningContext,
): Promise<ServiceDependency[]> {
  const { catalog } = context;
  const reader = context.reader.withOwnProblems();
  const inFile = await reader.names(field(catalog.services.get(name)?.node, 'depends-on'));
  const fileKeys = new Set(inFile.map((listed) => splitDependency(listed, context).key));
  const inType = (await reader.names(type && fromData(type.dependsOn, type.at))).filter((listed) => {
    const dependency = splitDependency(listed, context);
    // The files of a caller need not define what the type of a remote service depends on.
    return !fileKeys.has(dependency.key) && (placement === 'local' || exists(dependency.name, context));
  });
  // What a service that runs elsewhere depends on is still checked, but no value is needed for it here.
  problems.include(reader.problems, { needed: placement === 'local' });

  const dependencies = new Map<string, ServiceDependency>();
  for (const listed of [...inFile, ...inType]) {
    const dependency = splitDependency(listed, context);
    if (!exists(dependency.name, context)) {
      const hint = suggest(dependency.name, catalog.serviceNames());
      const fix = inType.includes(listed)
        ? ` "${name}" can be given another with depends-on: ['${dependency.key}:name'].`
        : '';
      problems.add(listed.at, `Unknown dependency ${quote(listed)}. ${hint}${fix}`);
      continue;
    }
    if ((dependencies.get(dependency.key)?.name ?? dependency.name) !== dependency.name) {
      problems.add(listed.at, `${quote(listed)} is injected under the same key as an earlier dependency.`);
    }
    dependencies.set(dependency.key, dependency);
  }
  return [...dependencies.values()];
}
