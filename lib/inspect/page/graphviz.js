// Runs Graphviz in a worker, so that the page stays alive while it works.
import { byId } from './elements.js';

/**
 * @typedef {object} Placed The parts of Graphviz's JSON that are used.
 * @property {string} bb
 * @property {{ pos: string, rank: string, order: string }[]} [objects]
 * @property {{ id: string, pos: string }[]} [edges]
 */

const WORKER = `;
const ready = Viz.instance();
onmessage = ({ data }) =>
  ready
    .then((viz) => ({ placed: JSON.parse(viz.renderString(data, { format: 'json0', yInvert: true })) }))
    .catch((error) => ({ error: String(error) }))
    .then((reply) => postMessage(reply));`;

const workerUrl = unpackWorker();
/** @type {Worker | undefined} */
let idleWorker;

async function unpackWorker() {
  const packed = Uint8Array.from(atob(byId('graphviz').textContent), (byte) => byte.charCodeAt(0));
  const source = new Blob([packed]).stream().pipeThrough(new DecompressionStream('gzip'));
  const type = 'text/javascript;charset=utf-8';
  return URL.createObjectURL(new Blob([await new Response(source).blob(), WORKER], { type }));
}

/**
 * A layout that is asked for while another runs gets a worker of its own, and does not wait.
 * @param {string} source
 * @returns {Promise<Placed>}
 */
export async function runGraphviz(source) {
  const url = await workerUrl;
  const worker = idleWorker ?? new Worker(url);
  idleWorker = undefined;
  const { placed, error } = await new Promise((resolve) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => resolve({ error: message ?? 'Graphviz did not start' });
    worker.postMessage(source);
  });
  if (error === undefined && idleWorker === undefined) idleWorker = worker;
  else worker.terminate();
  if (error !== undefined) throw new Error(error);
  return placed;
}
