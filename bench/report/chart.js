import { fastest } from '../support/statistics.js';
import { formatNumber } from '../support/table.js';

const [WIDTH, LEFT, LONGEST, TOP, ROW] = [760, 240, 400, 80, 30];
const labels = {
  'scopewire-closures': 'scopewire, compile: false',
  'scopewire-observed': 'scopewire, observed',
};

// The chart brings its own background, since a page's theme need not be the system's.
const style = `
    svg { --paper: #fff; --edge: #d1d9e0; --ink: #1f2328; --soft: #59636e; --bar: #afb8c1; --own: #0969da }
    @media (prefers-color-scheme: dark) {
      svg { --paper: #0d1117; --edge: #3d444d; --ink: #f0f6fc; --soft: #9198a1; --bar: #57606a; --own: #4493f8 }
    }
    text { font: 14px system-ui, sans-serif; fill: var(--ink) }
    .title { font-size: 17px; font-weight: 600 }
    .soft { font-size: 13px; fill: var(--soft) }
    .paper { fill: var(--paper); stroke: var(--edge) }
    g rect { fill: var(--bar) }
    .own rect { fill: var(--own) }
    .own text { font-weight: 600 }`;

/** Bars of requests per second, from a Map of contender to samples in nanoseconds. */
export function chart(samples) {
  const bars = [...samples]
    .map(([name, times]) => ({ name, rate: 1e9 / fastest(times) }))
    .toSorted((a, b) => b.rate - a.rate);
  const scale = LONGEST / bars[0].rate;
  const length = (rate) => Math.round(rate * scale * 10) / 10;
  const height = TOP + bars.length * ROW + 14;
  const rows = bars.map(
    ({ name, rate }, index) => `
  <g transform="translate(${LEFT} ${TOP + index * ROW})"${name.startsWith('scopewire') ? ' class="own"' : ''}>
    <text x="-10" y="15" text-anchor="end">${labels[name] ?? name}</text>
    <rect width="${length(rate)}" height="20" rx="2" />
    <text x="${length(rate)}" dx="8" y="15">${formatNumber(Number(rate.toPrecision(3)))}</text>
  </g>`,
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">
  <title>Requests per second, each with a transaction</title>
  <style>${style}
  </style>
  <rect class="paper" x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="8" />
  <text class="title" x="24" y="34">Requests per second, each with a transaction</text>
  <text class="soft" x="24" y="56">Open, build, call, commit, close. Longer is better. Each bar is the fastest of its rounds.</text>${rows.join('')}
</svg>
`;
}
