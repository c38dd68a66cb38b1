import type { DependencyGraph } from '../index.js';
import { linksOf, reach } from './links.js';

const MOST_SUGGESTIONS = 8;
const STEM_LENGTH = 4;

/** The name of a generic stands for its closed forms too. */
export function nodesNamed({ nodes }: DependencyGraph, name: string): number[] {
  return nodes.filter((node) => node.name === name || node.name.startsWith(`${name}<`)).map(({ id }) => id);
}

/** The part of a graph that is above or below a name, numbered afresh so that an id is still an index. */
export function focusOn(graph: DependencyGraph, name: string): DependencyGraph {
  const start = nodesNamed(graph, name);
  if (start.length === 0)
    throw new RangeError(`Nothing in the graph is named ${name}.${suggest(graph, name)}`);

  const { needs, neededBy } = linksOf(graph);
  const kept = new Set([...reach(start, needs), ...reach(start, neededBy)]);
  const nodes = graph.nodes.filter(({ id }) => kept.has(id));
  const ids = new Map(nodes.map((node, index) => [node.id, index]));
  return {
    nodes: nodes.map((node, id) => ({ ...node, id })),
    edges: graph.edges
      .filter(({ from, to }) => kept.has(from) && kept.has(to))
      .map((edge) => ({ ...edge, from: ids.get(edge.from)!, to: ids.get(edge.to)! })),
    problems: graph.problems
      .map((problem) => ({ ...problem, nodes: problem.nodes.flatMap((id) => ids.get(id) ?? []) }))
      .filter((problem) => problem.nodes.length > 0),
  };
}

function suggest({ nodes }: DependencyGraph, name: string): string {
  const names = [...new Set(nodes.map((node) => node.name))];
  const wanted = name.toLowerCase();
  // A typing mistake usually leaves one end of the name whole.
  for (const part of [wanted, wanted.slice(0, STEM_LENGTH), wanted.slice(-STEM_LENGTH)]) {
    const near = names.filter((known) => known.toLowerCase().includes(part));
    if (near.length > 0) return ` Did you mean ${near.slice(0, MOST_SUGGESTIONS).join(', ')}?`;
  }
  return '';
}
