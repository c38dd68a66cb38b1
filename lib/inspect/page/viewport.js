// Panning and zooming.
/** @import { Box } from './layout.js' */
import { byId } from './elements.js';

const MARGIN = { x: 24, y: 56 };
/** A small graph is not blown up past this, and names cannot be read below that. */
const LARGEST_FIT = 1.25;
const SMALLEST_LEGIBLE = 0.7;
const CLICK_SLACK = 4;

const canvas = byId('canvas');
/** The point of the drawing that is in the middle of the canvas, and the scale. */
let view = { x: 0, y: 0, scale: 1 };

/** @param {Partial<typeof view>} change */
function moveView(change) {
  const { x, y, scale } = (view = { ...view, ...change });
  const { width, height } = canvas.getBoundingClientRect();
  byId('scene').setAttribute(
    'transform',
    `translate(${width / 2} ${height / 2}) scale(${scale}) translate(${-x} ${-y})`,
  );
}

/** @param {{ width: number, height: number }} drawing */
export function fit({ width, height }) {
  const room = canvas.getBoundingClientRect();
  const scale = Math.min(
    LARGEST_FIT,
    (room.width - 2 * MARGIN.x) / width,
    (room.height - 2 * MARGIN.y) / height,
  );
  moveView({ x: width / 2, y: height / 2, scale });
}

/**
 * Brings a box into sight at a size that can be read, unless it is so already.
 * @param {Box} box
 */
export function reveal({ x, y }) {
  const { width, height } = canvas.getBoundingClientRect();
  const isInSight =
    Math.abs(x - view.x) * view.scale < width / 2 && Math.abs(y - view.y) * view.scale < height / 2;
  if (!isInSight || view.scale < SMALLEST_LEGIBLE / 1.5)
    moveView({ x, y, scale: Math.max(view.scale, SMALLEST_LEGIBLE) });
}

/**
 * @param {number} factor
 * @param {number} fromX How far the point that stays put is from the middle of the canvas.
 * @param {number} fromY
 */
export function zoom(factor, fromX = 0, fromY = 0) {
  const scale = Math.min(4, Math.max(0.005, view.scale * factor));
  const shift = 1 / view.scale - 1 / scale;
  moveView({ x: view.x + fromX * shift, y: view.y + fromY * shift, scale });
}

/** @param {(target: Element) => void} onClick Called for a press that was not a drag. */
export function followPointer(onClick) {
  canvas.addEventListener(
    'wheel',
    (event) => {
      event.preventDefault();
      const { left, top, width, height } = canvas.getBoundingClientRect();
      // A pinch arrives as a wheel with the control key down, in much smaller steps.
      const factor = Math.exp(-event.deltaY * (event.ctrlKey ? 0.01 : 0.002));
      zoom(factor, event.clientX - left - width / 2, event.clientY - top - height / 2);
    },
    { passive: false },
  );
  canvas.addEventListener('pointerdown', (press) => {
    if (press.button !== 0) return;
    const start = view;
    let isDrag = false;
    canvas.setPointerCapture(press.pointerId);
    canvas.onpointermove = ({ clientX, clientY }) => {
      const [byX, byY] = [clientX - press.clientX, clientY - press.clientY];
      isDrag ||= Math.hypot(byX, byY) > CLICK_SLACK;
      if (isDrag) moveView({ x: start.x - byX / start.scale, y: start.y - byY / start.scale });
    };
    canvas.onpointerup = canvas.onpointercancel = ({ type }) => {
      canvas.onpointermove = canvas.onpointerup = canvas.onpointercancel = null;
      if (!isDrag && type === 'pointerup') onClick(/** @type {Element} */ (press.target));
    };
  });
  addEventListener('resize', () => moveView({}));
}
