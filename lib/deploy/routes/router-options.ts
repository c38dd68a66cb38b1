import type { HttpMethod } from '../definitions.js';
import { field, itemsOf, scalarsOf, type Node, type Scalar } from '../file/tree.js';
import { pattern } from '../values/formats.js';
import type { Reader } from '../values/reader.js';
import { httpMethod } from './conventions.js';
import { sameName } from './methods.js';
import { routePath, type Segment } from './path.js';

export interface Custom {
  readonly name: Scalar;
  readonly verb: HttpMethod | undefined;
  readonly segments: Segment[] | undefined;
  readonly middlewares: Scalar[] | undefined;
  readonly extraMiddlewares: Scalar[];
}

export interface Rewrite {
  readonly pattern: RegExp;
  readonly replacement: Scalar;
}

export interface ResolvedOptions {
  readonly convention: Scalar | undefined;
  readonly resource: Scalar | undefined;
  readonly plural: Scalar | undefined;
  readonly prefix: Segment[];
  readonly rewrites: Rewrite[];
  readonly middlewares: Scalar[];
  readonly hidden: Scalar[];
  readonly custom: Custom[];
  /** Whether a placeholder may have gone into a path, which a message then must not show. */
  readonly confidential: boolean;
}

/**
 * Each key comes from the first of `layers` that gives it, but the `extra-` keys of them all add up. Custom entries
 * merge by name, field by field.
 */
export async function readRouterOptions(layers: readonly Node[], reader: Reader): Promise<ResolvedOptions> {
  const pick = (key: string): Node | undefined => layers.map((layer) => field(layer, key)).find(Boolean);
  // A layer that renames the resource is not paired with the plural of the name that it replaced.
  const naming = layers.find((layer) => field(layer, 'resource') ?? field(layer, 'resource-plural'));
  const readList = async (key: string): Promise<Scalar[]> => {
    let names = await reader.names(pick(key));
    for (const layer of layers.toReversed())
      names = withExtra(names, await reader.names(field(layer, `extra-${key}`)));
    return names;
  };
  return {
    convention: await reader.text(pick('convention')),
    resource: await reader.text(pick('resource')),
    plural: await reader.text(field(naming, 'resource-plural')),
    prefix: (await reader.read(pick('path-prefix'), routePath)) ?? [],
    rewrites: await readRewrites(pick('path-rewrites'), reader),
    middlewares: await readList('middlewares'),
    hidden: await readList('hidden'),
    custom: await readCustom(layers, reader),
    confidential: layers.some((layer) => [...scalarsOf(layer)].some(({ text }) => text.includes('${'))),
  };
}

/** A name that is there already is not added again. */
export function withExtra(names: readonly Scalar[], extra: readonly Scalar[]): Scalar[] {
  return [...names, ...extra.filter((name) => !hasName(names, name))];
}

export function hasName(names: readonly Scalar[], { text }: Scalar): boolean {
  return names.some((name) => name.text === text);
}

async function readRewrites(node: Node | undefined, reader: Reader): Promise<Rewrite[]> {
  const rewrites: Rewrite[] = [];
  for (const item of itemsOf(node)) {
    const expression = await reader.read(field(item, 'pattern'), pattern);
    const replacement = await reader.text(field(item, 'replacement'));
    if (expression && replacement) rewrites.push({ pattern: expression, replacement });
  }
  return rewrites;
}

async function readCustom(layers: readonly Node[], reader: Reader): Promise<Custom[]> {
  const merged = new Map<string, Custom>();
  for (const layer of layers) {
    const seen: string[] = [];
    for (const item of itemsOf(field(layer, 'custom'))) {
      const name = await reader.text(field(item, 'name'));
      if (!name) continue;
      if (seen.some((other) => sameName(other, name.text))) {
        reader.problems.add(
          name.at,
          'An earlier custom entry has this name. A method has one route; merge the two.',
        );
      }
      seen.push(name.text);
      const above = merged.get(name.text.toLowerCase());
      const middlewares = field(item, 'middlewares');
      merged.set(name.text.toLowerCase(), {
        name: above?.name ?? name,
        verb: above?.verb ?? (await reader.read(field(item, 'method'), httpMethod)),
        segments: above?.segments ?? (await reader.read(field(item, 'path'), routePath)),
        middlewares: above?.middlewares ?? (middlewares && (await reader.names(middlewares))),
        extraMiddlewares: withExtra(
          await reader.names(field(item, 'extra-middlewares')),
          above?.extraMiddlewares ?? [],
        ),
      });
    }
  }
  return [...merged.values()];
}
