/** @import { Layout } from './layout.js' */
import { graph, partAround, search } from './data.js';
import { draw, highlight } from './drawing.js';
import { byId } from './elements.js';
import { isCrowded, layOut } from './layout.js';
import { count, detailsPanel, matchesPanel, overviewPanel } from './panel.js';
import { fit, followPointer, reveal, zoom } from './viewport.js';

const searchBox = /** @type {HTMLInputElement} */ (byId('search'));
const extentButtons = byId('extent').querySelectorAll('button');
const wholeLayout = layOut(graph);

let selected = graph.focused.length === 1 ? graph.focused[0] : undefined;
// In a crowd a node's neighbours are far from it, so a click draws them by themselves.
let extent = isCrowded(graph) && selected === undefined ? 'direct' : 'whole';
/** @type {Layout | undefined} */
let shown;
let updates = 0;

async function update() {
  const turn = ++updates;
  const matches = searchBox.value.trim() === '' ? undefined : search(searchBox.value);
  const node = selected === undefined || matches ? undefined : graph.nodes[selected];
  byId('panel').replaceChildren(
    ...(matches ? matchesPanel(matches) : node ? detailsPanel(node) : overviewPanel()),
  );
  byId('panel').scrollTop = 0;
  byId('extent').hidden = node === undefined;
  for (const button of extentButtons) button.setAttribute('aria-pressed', String(button.value === extent));

  showStatus('Laying out…', true);
  try {
    const layout = await (node && extent !== 'whole' ? layOut(partAround(node.id, extent)) : wholeLayout);
    if (turn !== updates) return;
    if (layout !== shown) {
      draw((shown = layout));
      fit(layout);
    }
    highlight(selected, matches);
    const box = node && layout.boxes.get(node.id);
    if (box) reveal(box);
    showStatus(graph.nodes.length === 0 ? 'Nothing is registered.' : '', false);
  } catch (error) {
    if (turn === updates)
      showStatus(`This is too much to draw. Pick a provider from the list. (${String(error)})`, true);
  }
}

/**
 * @param {string} text
 * @param {boolean} isBusy
 */
function showStatus(text, isBusy) {
  byId('status').textContent = text;
  byId('canvas').setAttribute('aria-busy', String(isBusy));
}

/** @param {number | undefined} id */
function select(id) {
  selected = id;
  searchBox.value = '';
  void update();
}

/** @param {Element} target */
function idAt(target) {
  const id = target.closest('[data-id]')?.getAttribute('data-id');
  return id ? Number(id) : undefined;
}

followPointer((target) => select(idAt(target)));
byId('panel').addEventListener('click', (event) => {
  const target = /** @type {Element} */ (event.target);
  if (target.closest('[data-id], .back')) select(idAt(target));
});
searchBox.addEventListener('input', () => void update());
searchBox.addEventListener('keydown', ({ key }) => {
  const [best] = key === 'Enter' && searchBox.value.trim() !== '' ? search(searchBox.value) : [];
  if (best) select(best.id);
});
addEventListener('keydown', (event) => {
  if (event.key === 'Escape') select(undefined);
  if (event.key !== '/' || event.target === searchBox) return;
  event.preventDefault();
  searchBox.focus();
});
for (const button of extentButtons) {
  button.addEventListener('click', () => {
    extent = button.value;
    void update();
  });
}
byId('zoom-in').addEventListener('click', () => zoom(1.5));
byId('zoom-out').addEventListener('click', () => zoom(1 / 1.5));
byId('fit').addEventListener('click', () => shown && fit(shown));

byId('summary').textContent = [
  count(graph.nodes.length, 'node'),
  count(graph.edges.length, 'link'),
  count(graph.problems.length, 'problem'),
].join(' · ');
void update();
