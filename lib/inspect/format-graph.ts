import type { DependencyGraph } from '../index.js';
import { focusOn, nodesNamed } from './focus.js';
import { toDot } from './formats/dot.js';
import { toHtml } from './formats/html.js';
import { toMermaid } from './formats/mermaid.js';
import { toTree } from './formats/tree.js';

/**
 * What `formatGraph` can write. `html` needs the package `@viz-js/viz`.
 *
 * @example
 * const format: GraphFormat = 'mermaid';
 */
export type GraphFormat = 'tree' | 'json' | 'mermaid' | 'dot' | 'html';

/**
 * The options of `formatGraph`.
 *
 * @example
 * const options: FormatOptions = { format: 'dot', focus: 'OrderService' };
 */
export interface FormatOptions {
  /** By default `tree`. */
  readonly format?: GraphFormat;
  /** Keeps only the nodes of this name, what they need and what needs them. */
  readonly focus?: string;
}

const WRITERS: Record<GraphFormat, (graph: DependencyGraph, focused: readonly number[]) => string> = {
  tree: toTree,
  json: (graph) => JSON.stringify(graph, undefined, 2),
  mermaid: toMermaid,
  dot: toDot,
  html: toHtml,
};

export function checkFormat(format: string): asserts format is GraphFormat {
  if (Object.hasOwn(WRITERS, format)) return;
  throw new RangeError(`There is no format ${format}. The formats are: ${Object.keys(WRITERS).join(', ')}.`);
}

/**
 * Writes a graph as text. Throws a `RangeError` for an unknown format, or a focus that names no node.
 *
 * @example
 * console.log(formatGraph(di.graph(), { focus: 'OrderService' }));
 */
export function formatGraph(graph: DependencyGraph, { format = 'tree', focus }: FormatOptions = {}): string {
  if (![graph?.nodes, graph?.edges, graph?.problems].every(Array.isArray)) {
    throw new TypeError('formatGraph() takes a graph. Write formatGraph(di.graph()).');
  }
  checkFormat(format);
  if (focus === undefined) return WRITERS[format](graph, []);
  const part = focusOn(graph, focus);
  return WRITERS[format](part, nodesNamed(part, focus));
}
