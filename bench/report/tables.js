import { readFileSync } from 'node:fs';
import { peers } from '../contenders/index.js';
import { fastest, ratioOfFastest, summarise } from '../support/statistics.js';
import { describeMachine, formatNumber, formatSummary, formatTable } from '../support/table.js';

// A result is a benchmark with two Maps by cell name: its `samples`, and the `ways` that were chosen.

/** A row for each cell, against the first. */
export function scenarioTable({ name, unit, samples, ways }) {
  const [[baselineName, baseline]] = samples;
  return formatTable([
    [name, 'Median (range)', `Fastest against ${baselineName}`, 'Registered as'],
    ...[...samples].map(([cell, values]) => [
      cell,
      formatSummary(summarise(values), ` ${unit}`),
      `${formatNumber(ratioOfFastest(values, baseline))}x`,
      ways.get(cell) ?? '',
    ]),
  ]);
}

/** Fastest rounds only: a row for each contender, with its time in each scenario as a multiple of the first one's. */
export function summaryTable(results) {
  const [baseline, ...others] = new Set(results.flatMap(({ samples }) => [...samples.keys()]));
  const time = ({ samples, unit }) => `${formatNumber(fastest(samples.get(baseline)))} ${unit}`;
  const multiple = ({ samples }, name) =>
    samples.has(name) ? `${formatNumber(ratioOfFastest(samples.get(name), samples.get(baseline)))}x` : '';
  return formatTable([
    ['', ...results.map(({ name }) => name)],
    [baseline, ...results.map(time)],
    ...others.map((name) => [name, ...results.map((result) => multiple(result, name))]),
  ]);
}

export function featureTable(results) {
  const figures = ({ unit, samples }) =>
    [...samples]
      .map(([cell, values]) => `${cell} ${formatNumber(summarise(values).median)} ${unit}`)
      .join('; ');
  return formatTable([['Benchmark', 'Medians'], ...results.map((result) => [result.name, figures(result)])]);
}

export function targetTable(results) {
  const rows = results.flatMap(({ name, unit, samples, targets }) =>
    targets
      .flatMap((judge) => judge(samples, unit) ?? [])
      .map(({ target, measured, met }) => [name, target, measured, met ? 'met' : '**missed**']),
  );
  return rows.length > 0 ? formatTable([['Benchmark', 'Target', 'Measured', 'Result'], ...rows]) : '';
}

export function conditions(rounds) {
  return `${describeMachine()}, ${rounds} rounds:`;
}

export function peerVersions() {
  const { dependencies } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
  return `The peers are ${peers.map((peer) => `${peer.package} ${dependencies[peer.package]}`).join(', ')}.`;
}
