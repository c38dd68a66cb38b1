import type { DependencyGraph, GraphEdge } from '../index.js';

/** For each node, the other ends of its edges in one direction. */
export type Links = readonly (readonly Link[])[];

export interface Link {
  readonly id: number;
  readonly via?: GraphEdge['via'];
}

export function linksOf({ nodes, edges }: DependencyGraph): { needs: Links; neededBy: Links } {
  const needs = nodes.map((): Link[] => []);
  const neededBy = nodes.map((): Link[] => []);
  for (const { from, to, via } of edges) {
    needs[from]!.push({ id: to, via });
    neededBy[to]!.push({ id: from, via });
  }
  return { needs, neededBy };
}

/** These nodes and all that they lead to. */
export function reach(start: Iterable<number>, links: Links): Set<number> {
  const reached = new Set(start);
  for (const id of reached) for (const link of links[id]!) reached.add(link.id);
  return reached;
}
