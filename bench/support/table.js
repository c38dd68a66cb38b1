import { arch, availableParallelism, cpus, platform } from 'node:os';
import { ratio, summarise } from './statistics.js';

/** Three significant digits, or the whole number when it has more. */
export function formatNumber(value) {
  return Math.abs(value) >= 99.95 ? Math.round(value).toLocaleString('en-US') : value.toPrecision(3);
}

/** A summary as `1.52x (1.48–1.60)`. */
export function formatSummary({ median, low, high }, unit) {
  const spread = low === high ? '' : ` (${formatNumber(low)}–${formatNumber(high)})`;
  return `${formatNumber(median)}${unit}${spread}`;
}

/** A Markdown table, padded so that it also reads well in a terminal. The first row is the header. */
export function formatTable([header, ...rows]) {
  const widths = header.map((title, column) =>
    Math.max(3, title.length, ...rows.map((row) => row[column].length)),
  );
  const line = (row) => `| ${row.map((text, column) => text.padEnd(widths[column])).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

/** A row for each entry of a Map from name to samples: its median, and its ratio to the entry named `baseline`. */
export function ratioTable(samples, { baseline, unit, title = '' }) {
  return formatTable([
    [title, 'Median (range)', `Against ${baseline}`],
    ...[...samples].map(([name, values]) => [
      name,
      formatSummary(summarise(values), ` ${unit}`),
      formatSummary(ratio(values, samples.get(baseline)), 'x'),
    ]),
  ]);
}

export function describeMachine() {
  const processor = cpus()[0]?.model.trim() ?? 'unknown processor';
  return `${processor}, ${availableParallelism()} cores, ${platform()} ${arch()}, Node ${process.versions.node}`;
}
