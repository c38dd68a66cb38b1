import { resolve } from 'node:path';
import { field, itemsOf, type Node, type Scalar } from '../file/tree.js';
import type { Position } from '../problems.js';
import { prefixPath, type Matcher } from '../routes/path.js';
import { flag, httpUrl, pattern, type Format } from '../values/formats.js';
import type { Reader } from '../values/reader.js';
import { PREFIX_KEYS } from './apps.js';

interface Prefixed extends Matcher {
  readonly verb: undefined;
  readonly at: Position;
  /** Those of its app. */
  readonly middlewares: readonly Scalar[];
  /** The prefix and the target or folder as they were written. */
  readonly written: { readonly prefix: string; readonly to: string };
}

export interface Replacement {
  readonly pattern: RegExp;
  readonly replacement: string;
}

export interface ReverseProxy extends Prefixed {
  readonly kind: 'proxy';
  readonly target: URL;
  readonly stripPrefix: boolean;
  readonly path: Replacement | undefined;
  readonly host: Replacement | undefined;
}

export interface Mount extends Prefixed {
  readonly kind: 'spa' | 'static';
  readonly dir: string;
}

/** A path of `health`. */
export interface Probe extends Matcher {
  readonly kind: 'live' | 'ready';
  readonly verb: 'GET';
  readonly at: Position;
}

const folder: Format<string> = {
  expected: 'a folder',
  parse: (text) => (text === '' ? undefined : resolve(text)),
};

/** Only the paths of an app's probes, proxies and mounts, which is all that a caller needs of them. */
export async function readPrefixes(app: Node, reader: Reader): Promise<Matcher[]> {
  const matchers: Matcher[] = await readProbes(app, reader);
  for (const item of PREFIX_KEYS.flatMap((key) => itemsOf(field(app, key)))) {
    const segments = await reader.read(field(item, 'prefix'), prefixPath);
    if (segments) matchers.push({ verb: undefined, segments });
  }
  return matchers;
}

export async function readProbes(app: Node, reader: Reader): Promise<Probe[]> {
  const probes: Probe[] = [];
  for (const kind of ['live', 'ready'] as const) {
    const node = field(field(app, 'health'), kind);
    const segments = await reader.read(node, prefixPath);
    if (node && segments) probes.push({ kind, verb: 'GET', segments, at: node.at });
  }
  return probes;
}

export async function readGateway(
  app: Node,
  middlewares: readonly Scalar[],
  reader: Reader,
): Promise<(ReverseProxy | Mount)[]> {
  const entries: (ReverseProxy | Mount)[] = [];
  for (const item of itemsOf(field(app, 'reverse-proxies'))) {
    const prefixed = await readPrefixed(item, 'target', reader);
    const target = await reader.read(field(item, 'target'), httpUrl);
    const stripPrefix = (await reader.read(field(item, 'strip-prefix'), flag)) ?? false;
    const path = await readReplacement(field(item, 'rewrite'), 'path', reader);
    const host = await readReplacement(field(item, 'rewrite'), 'host', reader);
    if (prefixed && target)
      entries.push({ ...prefixed, middlewares, kind: 'proxy', target, stripPrefix, path, host });
  }
  for (const kind of ['spa', 'static'] as const) {
    for (const item of itemsOf(field(app, `mount-${kind}`))) {
      const prefixed = await readPrefixed(item, 'dir', reader);
      const dir = await reader.read(field(item, 'dir'), folder);
      if (prefixed && dir) entries.push({ ...prefixed, middlewares, kind, dir });
    }
  }
  return entries;
}

async function readPrefixed(
  item: Node,
  toKey: string,
  reader: Reader,
): Promise<Omit<Prefixed, 'middlewares'> | undefined> {
  const written = (key: string): string => (field(item, key) as Partial<Scalar> | undefined)?.text ?? '';
  const segments = await reader.read(field(item, 'prefix'), prefixPath);
  return (
    segments && {
      verb: undefined,
      segments,
      at: item.at,
      written: { prefix: written('prefix'), to: written(toKey) },
    }
  );
}

async function readReplacement(
  rewrite: Node | undefined,
  part: string,
  reader: Reader,
): Promise<Replacement | undefined> {
  const [from, to] = [field(rewrite, `${part}-pattern`), field(rewrite, `${part}-replacement`)];
  const lone = from && to ? undefined : (from ?? to);
  if (lone)
    return reader.problems.add(
      lone.at,
      `"${part}-pattern" and "${part}-replacement" go together. Give both.`,
    );
  const expression = await reader.read(from, pattern);
  const replacement = await reader.text(to);
  return expression && replacement && { pattern: expression, replacement: replacement.text };
}
