// The list beside the drawing. Whatever has a `data-id` selects that node when clicked.
/** @import { GraphNode, Links, Problem } from './data.js' */
import { byName, graph, neededBy, needs, reach } from './data.js';
import { html } from './elements.js';

/**
 * @param {number} amount
 * @param {string} one
 */
export function count(amount, one, many = `${one}s`) {
  return `${amount} ${amount === 1 ? one : many}`;
}

/** The problems, then every node under its module. */
export function overviewPanel() {
  /** @type {Map<string, GraphNode[]>} */
  const modules = new Map();
  for (const node of graph.nodes.toSorted(byName)) {
    const name = node.module ?? '';
    modules.set(name, [...(modules.get(name) ?? []), node]);
  }
  return [
    ...(graph.problems.length > 0 ? [html('h3', {}, 'Problems'), ...graph.problems.map(problemSummary)] : []),
    ...[...modules]
      .sort(([a], [b]) => byName({ name: a }, { name: b }))
      .flatMap(([name, nodes]) => [
        html('h3', {}, name || (modules.size > 1 ? 'In no module' : 'Providers')),
        listOf(nodes),
      ]),
  ];
}

/** @param {GraphNode[]} matches */
export function matchesPanel(matches) {
  return [html('h3', {}, count(matches.length, 'match', 'matches')), listOf(matches)];
}

/** @param {GraphNode} node */
export function detailsPanel({ id, name, facts }) {
  return [
    html('button', { class: 'back' }, '← All providers'),
    html('h2', {}, name),
    html('p', {}, facts),
    ...graph.problems.filter(({ nodes }) => nodes.includes(id)).map(problemInFull),
    linksSection('needs', 'Needs', id, needs),
    linksSection('needed-by', 'Needed by', id, neededBy),
  ];
}

/**
 * @param {string} kind
 * @param {string} title
 * @param {number} id
 * @param {Links} links
 */
function linksSection(kind, title, id, links) {
  const direct = links[id].map((link) => ({ ...graph.nodes[link.id], via: link.via })).sort(byName);
  const further = reach(id, links);
  for (const near of [{ id }, ...direct]) further.delete(near.id);
  const amount = `${direct.length || 'nothing'}${further.size > 0 ? `, and ${further.size} more indirectly` : ''}`;
  return html(
    'section',
    { 'aria-label': title },
    html('h3', { class: kind }, `${title} ${amount}`),
    listOf(direct),
  );
}

/** @param {(GraphNode & { via?: string })[]} nodes */
function listOf(nodes) {
  const list = html('ul', {});
  for (const { id, name, facts, tone, via } of nodes) {
    const note = via === undefined ? [] : [html('small', {}, via)];
    list.append(html('li', {}, html('button', { class: tone, 'data-id': id, title: facts }, name, ...note)));
  }
  return list;
}

/**
 * Only its first line, if a click leads to the rest.
 * @param {Problem} problem
 */
function problemSummary(problem) {
  if (problem.nodes.length === 0) return problemInFull(problem);
  return html(
    'button',
    { class: 'message problem', 'data-id': problem.nodes[0] },
    problem.message.split('\n')[0],
  );
}

/** @param {Problem} problem */
function problemInFull({ message }) {
  return html('div', { class: 'message problem' }, message);
}
