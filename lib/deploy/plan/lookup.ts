import { field, quote, scalar, type Entry, type Node, type Scalar } from '../file/tree.js';
import { suggest } from '../near.js';
import type { Position } from '../problems.js';
import type { MiddlewareType, RegisteredType } from '../registered.js';
import type { Reader } from '../values/reader.js';
import type { Catalog } from './catalog.js';

export interface RouterName {
  readonly kind: 'service' | 'code';
  readonly name: string;
}

/** What a name in `routers` or `router-definitions` stands for. */
export function findRouter(catalog: Catalog, named: Scalar, { problems }: Reader): RouterName | undefined {
  if (catalog.code.routers.has(named.text)) return { kind: 'code', name: named.text };
  const name = serviceOfRouter(catalog, named.text);
  if (name !== undefined) return { kind: 'service', name };
  const known = [...catalog.code.routers.keys(), ...catalog.serviceNames().flatMap(routerNames)];
  return problems.add(named.at, `Unknown router ${quote(named)}. ${suggest(named.text, known)}`);
}

export function serviceOfRouter(catalog: Catalog, router: string): string | undefined {
  const stem = /^(.+)-router$/.exec(router)?.[1];
  return stem && [stem, `${stem}-service`].find((name) => catalog.hasService(name));
}

function routerNames(service: string): string[] {
  return [...new Set([service, service.replace(/-service$/, '')])].map((stem) => `${stem}-router`);
}

/** The entries of `router-definitions` for a service. More than one is a mistake. */
export function definitionsOf(catalog: Catalog, service: string): Entry[] {
  return routerNames(service)
    .filter((name) => !catalog.code.routers.has(name) && serviceOfRouter(catalog, name) === service)
    .flatMap((name) => catalog.routerDefinitions.get(name) ?? []);
}

/** An external entry's type beats the definition's. Only an external service can do without one. */
export function findServiceType(
  catalog: Catalog,
  name: string,
  reader: Reader,
): Promise<RegisteredType | undefined> {
  const [external, own] = [catalog.externals.get(name), catalog.services.get(name)];
  const written = field(external?.node, 'type') ?? field(own?.node, 'type');
  const types = catalog.code.serviceTypes;
  if (!written && !own) return Promise.resolve(types.get(name));
  return findType('service', types, (own ?? external)!.key, written, reader);
}

export interface FoundMiddleware {
  readonly type: MiddlewareType;
  readonly config: Node | undefined;
  readonly at: Position;
}

/** A type that needs no config can be listed with no definition. */
export async function findMiddleware(
  catalog: Catalog,
  named: Scalar,
  reader: Reader,
): Promise<FoundMiddleware | undefined> {
  const types = catalog.code.middlewareTypes;
  const { key, node } = catalog.middlewares.get(named.text) ?? { key: named, node: scalar(null, named.at) };
  if (!catalog.middlewares.has(named.text) && !types.has(named.text)) {
    const hint = suggest(named.text, [...catalog.middlewares.keys(), ...types.keys()]);
    return reader.problems.add(named.at, `Unknown middleware ${quote(named)}. ${hint}`);
  }
  const type = await findType('middleware', types, key, field(node, 'type'), reader);
  return type && { type, config: field(node, 'config'), at: key.at };
}

async function findType<T>(
  kind: string,
  types: ReadonlyMap<string, T>,
  owner: Scalar,
  written: Node | undefined,
  reader: Reader,
): Promise<T | undefined> {
  const name = written ? await reader.text(written) : owner;
  if (!name) return undefined;
  if (types.has(name.text)) return types.get(name.text);
  const hint = suggest(name.text, types.keys());
  if (written) return reader.problems.add(name.at, `Unknown ${kind} type ${quote(name)}. ${hint}`);
  // An empty entry is fine until a server needs it.
  return reader.problems.addMissingValue(
    name.at,
    `${quote(name)} needs a "type", as no ${kind} type has its name. ${hint}`,
  );
}
