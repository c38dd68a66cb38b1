/** @import { GraphEdge, GraphNode } from './data.js' */
/** @import { Box, Layout, Route } from './layout.js' */
import { graph, neededBy, needs, reach } from './data.js';
import { byId, svg } from './elements.js';
import { FACTS_FONT, NAME_FONT, shorten } from './layout.js';

/** @type {Map<number, Element>} */
let drawnNodes = new Map();
/** @type {Map<GraphEdge, Element>} */
let drawnEdges = new Map();

/** @param {Layout} layout */
export function draw({ boxes, routes, isCrowded }) {
  drawnNodes = new Map([...boxes].map(([id, box]) => [id, drawNode(graph.nodes[id], box, isCrowded)]));
  drawnEdges = new Map(routes.map((route) => [route.edge, drawEdge(route)]));
  const layer = svg('g', { class: isCrowded ? 'crowded' : '' });
  for (const element of [...drawnEdges.values(), ...drawnNodes.values()]) layer.append(element);
  byId('scene').replaceChildren(layer);
}

/**
 * Dims all but the matches of a search, or else all but what is above and below the selected node.
 * @param {number | undefined} selected
 * @param {GraphNode[] | undefined} matches
 */
export function highlight(selected, matches) {
  const matched = new Set(matches?.map(({ id }) => id));
  const [below, above] = [needs, neededBy].map((links) =>
    selected === undefined || matches ? new Set() : reach(selected, links),
  );
  const dims = selected !== undefined || matches !== undefined;
  for (const [id, { classList }] of drawnNodes) {
    classList.toggle('selected', id === selected && !matches);
    classList.toggle('match', matched.has(id));
    classList.toggle('dim', dims && !matched.has(id) && !below.has(id) && !above.has(id));
  }
  for (const [{ from, to }, { classList }] of drawnEdges) {
    classList.toggle('needs', below.has(from));
    classList.toggle('needed-by', above.has(to));
    classList.toggle('dim', dims && !below.has(from) && !above.has(to));
  }
}

/**
 * @param {GraphNode} node
 * @param {Box} box
 * @param {boolean} isCrowded
 */
function drawNode({ id, name, facts, tone, dashed, async }, { x, y, width, height }, isCrowded) {
  return svg(
    'g',
    { class: `node ${tone}${dashed ? ' dashed' : ''}`, 'data-id': id, transform: `translate(${x} ${y})` },
    svg('title', {}, `${name} (${facts})`),
    svg('rect', { x: -width / 2, y: -height / 2, width, height, rx: 7 }),
    svg('text', { y: isCrowded ? 4.5 : -2, style: `font: ${NAME_FONT}` }, shorten(name)),
    ...(isCrowded ? [] : [svg('text', { y: 13, style: `font: ${FACTS_FONT}` }, shorten(facts))]),
    ...(async ? [svg('circle', { cx: width / 2 - 2, cy: 2 - height / 2, r: 5.5 })] : []),
  );
}

/** @param {Route} route */
function drawEdge({ edge, points, tip }) {
  const [[x, y], [tipX, tipY]] = [points[points.length - 1], tip];
  const [acrossX, acrossY] = [(y - tipY) * 0.45, (tipX - x) * 0.45];
  return svg(
    'g',
    { class: `edge ${edge.via ?? ''}${isFaulty(edge) ? ' faulty' : ''}` },
    svg('path', { d: `M${points[0].join()}C${points.slice(1).join(' ')}` }),
    svg('polygon', { points: [tipX, tipY, x + acrossX, y + acrossY, x - acrossX, y - acrossY].join() }),
  );
}

/**
 * Whether it is a step of a problem's path, from the node at fault onwards or into that node.
 * @param {GraphEdge} edge
 */
function isFaulty({ from, to }) {
  const [source, target] = [graph.nodes[from], graph.nodes[to]];
  if (target.tone === 'problem' && target.dashed) return true;
  return graph.problems.some(({ path, nodes }) => {
    const step = path.indexOf(source.name);
    if (step < 0 || path[step + 1] !== target.name) return false;
    return nodes.some((id) => path.slice(0, step + 1).includes(graph.nodes[id].name));
  });
}
