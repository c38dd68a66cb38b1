/**
 * @typedef {{ id: number, name: string, facts: string, tone: string, dashed: boolean, async: boolean, module?: string, role?: string }} GraphNode
 * @typedef {{ from: number, to: number, via?: string }} GraphEdge
 * @typedef {{ message: string, nodes: number[], path: string[] }} Problem
 * @typedef {{ nodes: GraphNode[], edges: GraphEdge[] }} Part
 */

/** @type {Part & { problems: Problem[], focused: number[] }} */
export const graph = JSON.parse(document.getElementById('data')?.textContent ?? '');

/** @typedef {{ id: number, via?: string }[][]} Links For each node, the other ends of its edges. */

/** @type {Links} */
export const needs = graph.nodes.map(() => []);
/** @type {Links} */
export const neededBy = graph.nodes.map(() => []);
for (const { from, to, via } of graph.edges) {
  needs[from].push({ id: to, via });
  neededBy[to].push({ id: from, via });
}

/**
 * A node and all that it leads to.
 * @param {number} start
 * @param {Links} links
 */
export function reach(start, links) {
  const reached = new Set([start]);
  for (const id of reached) for (const link of links[id]) reached.add(link.id);
  return reached;
}

/**
 * @param {number} id
 * @param {string} extent `direct` for its own edges, or `connected` for all that is above and below it
 * @returns {Part}
 */
export function partAround(id, extent) {
  const [below, above] = [needs, neededBy].map((links) =>
    extent === 'direct' ? new Set([id]) : reach(id, links),
  );
  const edges = graph.edges.filter(({ from, to }) => below.has(from) || above.has(to));
  const ids = new Set([id, ...edges.flatMap(({ from, to }) => [from, to])]);
  return { nodes: graph.nodes.filter((node) => ids.has(node.id)), edges };
}

/**
 * The nodes whose name or facts have every word, those that begin with the text first.
 * @param {string} text
 */
export function search(text) {
  const wanted = text.trim().toLowerCase();
  const words = wanted.split(/\s+/);
  const rank = (/** @type {GraphNode} */ { name }) =>
    [name.toLowerCase() === wanted, name.toLowerCase().startsWith(wanted), true].indexOf(true);
  return graph.nodes
    .filter(({ name, facts }) => words.every((word) => `${name} ${facts}`.toLowerCase().includes(word)))
    .sort((a, b) => rank(a) - rank(b) || byName(a, b));
}

const collator = new Intl.Collator('en', { numeric: true });

/**
 * @param {{ name: string }} a
 * @param {{ name: string }} b
 */
export function byName(a, b) {
  return collator.compare(a.name, b.name);
}
