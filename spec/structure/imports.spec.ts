// Imports go one way. Type imports count, so this reads the source and not the build.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { parseSync } from 'oxc-parser';
import { describe, expect, it } from 'vitest';

const lib = new URL('../../lib/', import.meta.url);

/** Each folder of the core may import only those before it. The files at its top come last. */
const LAYERS = [
  'errors',
  'keys',
  'reflection',
  'registry',
  'planning',
  'scopes',
  'building',
  'building/compiled',
  'injection',
  'management',
];

function importsOf(file: string): string[] {
  const source = readFileSync(new URL(file, lib), 'utf8');
  const { staticImports, staticExports } = parseSync(file, source).module;
  const specifiers = [
    ...[...staticImports, ...staticExports.flatMap(({ entries }) => entries)].map(
      ({ moduleRequest }) => moduleRequest?.value ?? '',
    ),
    // Both `import()` calls and `import()` types.
    ...[...source.replace(/^\s*(\*|\/\/).*$/gm, '').matchAll(/\bimport\('(\.[^']+)'\)/g)].map(
      (match) => match[1]!,
    ),
  ];
  return specifiers
    .filter((specifier) => specifier.startsWith('.'))
    .map((specifier) => posix.join(posix.dirname(file), specifier).replace(/js$/, 'ts'));
}

const files = readdirSync(lib, { recursive: true, encoding: 'utf8' }).filter((file) =>
  /\.[cm]?ts$/.test(file),
);
const graph = new Map(files.map((file) => [file, importsOf(file).filter((to) => files.includes(to))]));
const edges = [...graph].flatMap(([from, targets]) => targets.map((to) => ({ from, to })));

/** Each set of files that can all reach one another. */
function circlesOf(imports: Map<string, string[]>): string[][] {
  const reach = new Map<string, Set<string>>();
  for (const [file, targets] of imports) {
    const reached = new Set(targets);
    for (const other of reached) for (const next of imports.get(other)!) reached.add(next);
    reach.set(file, reached);
  }
  const circles = [...reach].map(([file, reached]) =>
    [...reached].filter((other) => reach.get(other)!.has(file)).sort(),
  );
  return [
    ...new Map(circles.filter(({ length }) => length > 0).map((circle) => [circle[0], circle])).values(),
  ];
}

function layerOf(file: string): number {
  if (posix.dirname(file) === 'core') return LAYERS.length;
  return LAYERS.findLastIndex((layer) => file.startsWith(`core/${layer}/`));
}

describe('imports in lib/', () => {
  it('are read, those of types too', () => {
    expect(graph.get('core/scopes/cell.ts')).toContain('core/planning/slot.ts');
    expect(circlesOf(new Map(Object.entries({ a: ['b'], b: ['c'], c: ['b'] })))).toEqual([['b', 'c']]);
  });

  it('make no circle that spans two folders or more than three files', () => {
    const isTooWide = (circle: string[]) =>
      circle.length > 3 || new Set(circle.map((file) => posix.dirname(file))).size > 1;
    expect(circlesOf(graph).filter(isTooWide)).toEqual([]);
  });

  it('go one way between the folders of the core', () => {
    const core = edges.filter(({ from }) => from.startsWith('core/'));
    expect(files.filter((file) => file.startsWith('core/') && layerOf(file) < 0)).toEqual([]);
    expect(core.filter(({ from, to }) => !to.startsWith('core/') || layerOf(to) > layerOf(from))).toEqual([]);
  });

  it('leave generated code to the container, so that the rest works without it', () => {
    const isCompiler = (file: string) => file.startsWith('core/building/compiled/');
    const users = edges.filter(({ from, to }) => isCompiler(to) && !isCompiler(from));
    expect(users.map(({ from }) => from)).toEqual(['core/container.ts']);
  });
});
