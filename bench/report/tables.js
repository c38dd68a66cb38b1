import { readFileSync } from 'node:fs';
import { peers } from '../contenders/index.js';
import { ratio, summarise } from '../support/statistics.js';
import { describeMachine, formatSummary, formatTable } from '../support/table.js';

// A result is a benchmark with two Maps by cell name: its `samples`, and the `ways` that were chosen.

/** A row for each cell, against the first. */
export function scenarioTable({ name, unit, samples, ways }) {
  const [[baselineName, baseline]] = samples;
  return formatTable([
    [name, 'Time', `Against ${baselineName}`, 'Registered as'],
    ...[...samples].map(([cell, values]) => [
      cell,
      formatSummary(summarise(values), ` ${unit}`),
      formatSummary(ratio(values, baseline), 'x'),
      ways.get(cell) ?? '',
    ]),
  ]);
}

export function featureTable(results) {
  const rows = results.flatMap(({ name, unit, samples }) =>
    [...samples].map(([cell, values]) => [name, cell, formatSummary(summarise(values), ` ${unit}`)]),
  );
  return formatTable([['Benchmark', 'Cell', 'Measured'], ...rows]);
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
  const { dependencies } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
  const versions = peers.map((peer) => `${peer.package} ${dependencies[peer.package]}`);
  return `Machine: ${describeMachine()}. Rounds: ${rounds}.\nPeers: ${versions.join(', ')}.`;
}
