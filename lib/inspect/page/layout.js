// Graphviz is given numbers only, never a name.
/** @import { GraphEdge, GraphNode, Part } from './data.js' */
import { runGraphviz } from './graphviz.js';

/**
 * @typedef {{ x: number, y: number, width: number, height: number }} Box Its x and y are its centre.
 * @typedef {{ edge: GraphEdge, points: number[][], tip: number[] }} Route A Bézier spline, and its arrow's tip.
 * @typedef {{ width: number, height: number, boxes: Map<number, Box>, routes: Route[], isCrowded: boolean }} Layout
 */

export const NAME_FONT = '600 13px system-ui, sans-serif';
export const FACTS_FONT = '11px system-ui, sans-serif';
/** With more nodes or edges, a drawing with a lane for each edge is too tall to read and slow to make. */
const MOST_NODES = 60;
const MOST_EDGES = 200;
const LONGEST_LABEL = 48;
const POINTS_PER_INCH = 72;
const BOX_HEIGHT = 40;
const CROWDED = { boxHeight: 22, rowHeight: 27, columnGap: 10, rankGap: 56, aspect: 1.6 };

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement('canvas').getContext('2d'));

/** @param {string} text */
export function shorten(text) {
  return text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text;
}

/** @param {Part} part */
export function isCrowded({ nodes, edges }) {
  return nodes.length > MOST_NODES || edges.length > MOST_EDGES;
}

/**
 * @param {Part} part
 * @returns {Promise<Layout>}
 */
export function layOut(part) {
  return isCrowded(part) ? layOutCrowd(part) : layOutInFull(part);
}

/** @param {Part} part */
async function layOutInFull({ nodes, edges }) {
  const widths = nodes.map(({ name, facts }) =>
    Math.max(widthOf(name, NAME_FONT), widthOf(facts, FACTS_FONT)),
  );
  const placed = await runGraphviz(`digraph {
    rankdir=LR; nodesep=0.2; ranksep=0.5;
    node [shape=box, fixedsize=true, label="", height=${BOX_HEIGHT / POINTS_PER_INCH}];
    edge [arrowsize=0.8];
    ${nodes.map(({ id }, index) => `${id} [width=${widths[index] / POINTS_PER_INCH}];`).join('')}
    ${edges.map(({ from, to }, index) => `${from} -> ${to} [id=${index}];`).join('')}
    ${firstRank(nodes)}
  }`);

  const numbersIn = (/** @type {string} */ list) => list.split(',').map(Number);
  /** @type {Map<number, Box>} */
  const boxes = new Map();
  for (const [index, { pos }] of (placed.objects ?? []).slice(1).entries()) {
    const [x, y] = numbersIn(pos);
    boxes.set(nodes[index].id, { x, y, width: widths[index], height: BOX_HEIGHT });
  }
  const routes = (placed.edges ?? []).map(({ id, pos }) => {
    const [tip, ...points] = pos.replace('e,', '').split(' ').map(numbersIn);
    return { edge: edges[Number(id)], points, tip };
  });
  const [left, top, right, bottom] = numbersIn(placed.bb);
  return { width: right - left, height: Math.abs(bottom - top), boxes, routes, isCrowded: false };
}

/**
 * Graphviz stops once it has the ranks and their order. A tall rank is then folded into columns, to fill a screen.
 * @param {Part} part
 */
async function layOutCrowd({ nodes, edges }) {
  const { boxHeight, rowHeight, columnGap, rankGap, aspect } = CROWDED;
  const { objects = [] } = await runGraphviz(`digraph {
    phase=2; mclimit=0.1;
    ${nodes.map(({ id }) => `${id};`).join('')}
    ${edges.map(({ from, to }) => `${from} -> ${to};`).join('')}
    ${firstRank(nodes)}
  }`);
  const cells = nodes
    .map(({ id, name }, index) => {
      const { rank, order } = objects[index + 1];
      return { id, width: widthOf(name, NAME_FONT), rank: Number(rank), order: Number(order) };
    })
    .sort((a, b) => a.order - b.order);
  const ranks = [...new Set(cells.map(({ rank }) => rank))]
    .sort((a, b) => a - b)
    .map((rank) => cells.filter((cell) => cell.rank === rank))
    .map((members) => ({ members, width: Math.max(...members.map((cell) => cell.width)) }));
  const widthWith = (/** @type {number} */ rows) =>
    ranks.reduce(
      (sum, { members, width }) => sum + Math.ceil(members.length / rows) * (width + columnGap) + rankGap,
      -rankGap,
    );
  let mostRows = 1;
  while (widthWith(mostRows) > mostRows * rowHeight * aspect) mostRows++;

  /** @type {Map<number, Box>} */
  const boxes = new Map();
  let left = 0;
  for (const { members, width } of ranks) {
    const columns = Math.ceil(members.length / mostRows);
    const firstRow = (mostRows - Math.ceil(members.length / columns)) / 2;
    for (const [index, { id }] of members.entries()) {
      const x = left + (index % columns) * (width + columnGap) + width / 2;
      const y = (firstRow + Math.floor(index / columns) + 0.5) * rowHeight;
      boxes.set(id, { x, y, width, height: boxHeight });
    }
    left += columns * (width + columnGap) + rankGap;
  }
  const routes = edges.map((edge) => curveBetween(boxes, edge));
  return { width: left - rankGap, height: mostRows * rowHeight, boxes, routes, isCrowded: true };
}

/**
 * Routes and jobs stand in the first column. Graphviz lists the subgraph for that among the objects, before the nodes.
 * @param {GraphNode[]} nodes
 */
function firstRank(nodes) {
  const roots = nodes.filter(({ role }) => role === 'route' || role === 'job');
  return `{ rank=source; ${roots.map(({ id }) => `${id};`).join('')} }`;
}

/**
 * @param {Map<number, Box>} boxes
 * @param {GraphEdge} edge
 */
function curveBetween(boxes, edge) {
  const [from, to] = /** @type {Box[]} */ ([boxes.get(edge.from), boxes.get(edge.to)]);
  const [start, end] = [from.x + from.width / 2, to.x - to.width / 2];
  const pull = Math.max(40, (end - start) / 2);
  const points = [
    [start, from.y],
    [start + pull, from.y],
    [end - pull, to.y],
    [end - 7, to.y],
  ];
  return { edge, points, tip: [end, to.y] };
}

/**
 * @param {string} text
 * @param {string} font
 */
function widthOf(text, font) {
  ruler.font = font;
  return Math.ceil(ruler.measureText(shorten(text)).width) + 20;
}
