import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { DependencyGraph } from '../../index.js';
import { appearancesOf, PALETTE } from './appearance.js';

/** In the order in which they import each other. */
const PAGE_MODULES = ['data', 'elements', 'graphviz', 'layout', 'drawing', 'viewport', 'panel', 'main'];

/** One file with all that it needs. The graph is in it only as JSON, and the page shows it only as text. */
export function toHtml(graph: DependencyGraph, focused: readonly number[]): string {
  const graphviz = readFileSync(findGraphviz());
  const script = PAGE_MODULES.map((name) => withoutImports(readPageFile(`${name}.js`))).join('\n');
  const looks = appearancesOf(graph);
  const data = {
    nodes: graph.nodes.map((node) => ({ ...node, ...looks[node.id] })),
    edges: graph.edges,
    problems: graph.problems,
    focused,
  };
  const parts: Record<string, string> = {
    hash: createHash('sha256').update(script).digest('base64'),
    style: `<style>\n${readPageFile('page.css')}${toneRules()}</style>`,
    data: JSON.stringify(data).replaceAll('<', '\\u003c'),
    notice: /^\/\*!([^]*?)\*\//.exec(graphviz.toString('utf8', 0, 2000))?.[1] ?? '',
    // It holds control characters, which HTML would not keep.
    graphviz: gzipSync(graphviz).toString('base64'),
    script: `<script type="module">${script}</script>`,
  };
  return readPageFile('page.html').replace(/<!--(\w+)-->|\{\{(\w+)\}\}/g, (_, element, text) => {
    return parts[element ?? text]!;
  });
}

/** The path of Graphviz's build for browsers. */
export function findGraphviz(): string {
  try {
    return join(dirname(createRequire(import.meta.url).resolve('@viz-js/viz')), 'viz-global.js');
  } catch (cause) {
    throw new Error(
      'The html format needs @viz-js/viz, which scopewire does not install by itself. Run:\n' +
        '  npm install --save-dev @viz-js/viz',
      { cause },
    );
  }
}

/** These files ship as they are written, so the path holds from `lib` and from `dist`. */
function readPageFile(name: string): string {
  const text = readFileSync(new URL(`../../../lib/inspect/page/${name}`, import.meta.url), 'utf8');
  // A browser hashes the script after doing the same.
  return text.replaceAll('\r\n', '\n');
}

/** The modules become one script, in which they see each other's names. */
function withoutImports(source: string): string {
  return source.replace(/^import [^;]*;\n|^export /gm, '');
}

function toneRules(): string {
  return Object.entries(PALETTE)
    .map(([tone, { fill, stroke }]) => `.${tone} { --fill: ${fill}; --stroke: ${stroke}; }\n`)
    .join('');
}
