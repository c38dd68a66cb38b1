// A list in a file replaces the one beneath it, and an entry replaces an earlier one whole. These find the
// middleware and the hidden methods that are lost that way, unless `override` says that it is meant.
import {
  entriesOf,
  field,
  isEmpty,
  itemsOf,
  quote,
  scalarsOf,
  type Node,
  type Scalar,
} from '../file/tree.js';
import type { Hazard } from '../hazards.js';
import { suggest } from '../near.js';
import { place, type Position } from '../problems.js';
import { isCalled, type Route, type Router } from '../routes/route.js';
import { hasName } from '../routes/router-options.js';
import type { Reader } from '../values/reader.js';
import type { Catalog, Server } from './catalog.js';

type Key = 'middlewares' | 'hidden';

/** Where the keys of a router, or of one route, are written. */
export interface Layers {
  /** Those in effect, of which the first wins. */
  readonly current: readonly Node[];
  /** Those of entries that were replaced whole, and of the types that such entries had. */
  readonly replaced: readonly Node[];
  /** The entry that has the last word. */
  readonly at: Position;
}

/** `written` has the `name` and `middlewares` of each route from code. */
export async function droppedByRouter(
  { name, routes }: Router,
  layers: Layers,
  written: readonly Node[],
  reader: Reader,
): Promise<Hazard[]> {
  const lacks = (route: Route, middleware: Scalar): boolean => !hasName(route.middlewares, middleware);
  for (const layer of layers.current) await readOverride(layer, ['middlewares', 'hidden'], reader);
  const hazards = [
    ...(await dropped('middlewares', [name], layers, reader, (each) =>
      routes.some((route) => lacks(route, each)),
    )),
    ...(await dropped('hidden', [name], layers, reader, (each) =>
      routes.some((route) => isCalled(route, each)),
    )),
  ];

  const customOf = (layer: Node): Node[] => itemsOf(field(layer, 'custom'));
  const current = [...layers.current.flatMap(customOf), ...written];
  const replaced = layers.replaced.flatMap(customOf);
  const names = new Map<Node, Scalar | undefined>();
  for (const entry of [...current, ...replaced])
    names.set(entry, await reader.withOwnProblems().text(field(entry, 'name')));
  for (const entry of current) await readOverride(entry, ['middlewares'], reader);
  for (const route of routes) {
    const isOfRoute = (entry: Node): boolean =>
      names.get(entry) !== undefined && isCalled(route, names.get(entry)!);
    const own = { current: current.filter(isOfRoute), replaced: replaced.filter(isOfRoute), at: layers.at };
    hazards.push(
      ...(await dropped('middlewares', [name, route.name], own, reader, (each) => lacks(route, each))),
    );
  }
  return hazards;
}

/** Looks at what the layers list under a key, down to the first that says `override` for it. */
async function dropped(
  key: Key,
  path: readonly string[],
  { current, replaced, at }: Layers,
  reader: Reader,
  isLost: (name: Scalar) => boolean,
): Promise<Hazard[]> {
  const lost: Scalar[] = [];
  let list: Node | undefined;
  for (const layer of [...current, ...replaced]) {
    const names = [...(await namesIn(layer, key, reader)), ...(await namesIn(layer, `extra-${key}`, reader))];
    lost.push(...names.filter(isLost));
    if (!current.includes(layer)) continue;
    if ((await namesIn(layer, 'override', reader)).some(({ text }) => text === key)) break;
    // The last of them may be from code, which is not where the mistake is.
    if (layer !== current.at(-1)) list ??= field(layer, key);
  }
  if (lost.length === 0) return [];
  const effect = key === 'hidden' ? 'serves what was hidden:' : 'is served without the middleware';
  const message =
    `"${path.join('.')}" ${effect} ${listed(lost)}. What is written here replaces that. ` +
    `Add to a type's list with "extra-${key}", list it all again, or say override: [${key}].`;
  return [
    { at: list?.at ?? at, code: key === 'hidden' ? 'HIDDEN_DROPPED' : 'MIDDLEWARE_DROPPED', path, message },
  ];
}

/** `kept` is the middleware that each of the server's apps has now. */
export async function droppedByServer(
  { id, node, replaced, at }: Server,
  kept: readonly (readonly Scalar[])[],
  reader: Reader,
): Promise<Hazard[]> {
  if ((await readOverride(node, ['middlewares'], reader)).includes('middlewares')) return [];
  const lost: Scalar[] = [];
  for (const earlier of replaced) {
    for (const app of [earlier, ...itemsOf(field(earlier, 'apps'))]) {
      for (const name of await namesIn(app, 'middlewares', reader)) {
        const { length } = kept.filter((names) => hasName(names, name));
        // A server's own guarded all its apps. Which app is which cannot be told, so an app's may be in any.
        if (length < (app === earlier ? kept.length : 1)) lost.push(name);
      }
    }
  }
  if (lost.length === 0) return [];
  const message = `This entry replaces "${id}" whole, and so drops the middleware ${listed(lost)}. List it again, or say override: [middlewares].`;
  return [{ at, code: 'MIDDLEWARE_DROPPED', path: [id], message }];
}

/** A file's definition that takes the name of a middleware from code, and makes another or leaves out a setting. */
export async function redefinedMiddleware(catalog: Catalog, name: Scalar, reader: Reader): Promise<Hazard[]> {
  const entry = catalog.middlewares.get(name.text);
  const inCode = catalog.code.middlewares.get(name.text);
  if (!entry || entry === inCode) return [];
  const meant = await readOverride(entry.node, ['type', 'config'], reader);
  if (!inCode && !(catalog.code.middlewareTypes.has(name.text) && catalog.isInCode(name.at))) return [];

  const quiet = reader.withOwnProblems();
  const typeOf = async (node: Node | undefined): Promise<string> =>
    (await quiet.text(field(node, 'type')))?.text ?? name.text;
  const hazard = (key: string, what: string): Hazard[] => {
    const message = `This entry replaces the middleware ${quote(entry.key)} from code, ${what}, or say override: [${key}].`;
    return meant.includes(key)
      ? []
      : [{ at: entry.key.at, code: 'MIDDLEWARE_REDEFINED', path: [entry.key.text], message }];
  };
  if ((await typeOf(entry.node)) !== (await typeOf(inCode?.node)))
    return hazard('type', 'with one of another type. Give it a name of its own');
  const config = await quiet.map(field(entry.node, 'config'), entry.key.at);
  const lost = entriesOf(field(inCode?.node, 'config')).filter(
    ({ key, node }) => !isEmpty(node) && !field(config, key.text),
  );
  if (lost.length === 0) return [];
  return hazard(
    'config',
    `and leaves out ${lost.map(({ key }) => quote(key)).join(', ')} of its config. Give all of it`,
  );
}

/** A list that is not in effect need not have its values here. One that lacks them counts as it was written. */
async function namesIn(layer: Node, key: string, reader: Reader): Promise<Scalar[]> {
  const node = field(layer, key);
  if (!node) return [];
  const quiet = reader.withOwnProblems();
  const names = await quiet.names(node);
  return quiet.problems.size === 0 ? names : [...scalarsOf(node)];
}

async function readOverride(entry: Node, keys: readonly string[], reader: Reader): Promise<string[]> {
  const names = await reader.names(field(entry, 'override'));
  for (const name of names.filter(({ text }) => !keys.includes(text)))
    reader.problems.add(name.at, `"override" cannot name ${quote(name)} here. ${suggest(name.text, keys)}`);
  return names.map(({ text }) => text);
}

function listed(names: readonly Scalar[]): string {
  return `${[...new Set(names.map(quote))].join(', ')}, from ${place(names[0]!.at)}`;
}
