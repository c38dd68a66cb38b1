import { contenders } from './contenders/index.js';
import { features } from './features/index.js';
import { oneOf, parse, positive, refuse } from './options.js';
import { chart } from './report/chart.js';
import { writeChart, writePage } from './report/page.js';
import {
  conditions,
  featureTable,
  peerVersions,
  scenarioTable,
  summaryTable,
  targetTable,
} from './report/tables.js';
import { scenarios } from './scenarios/index.js';
import { runChild } from './support/child.js';
import { interleave } from './support/rounds.js';
import { median } from './support/statistics.js';

const names = (items) => items.map((item) => item.name);

const usage = `Usage: npm run bench -- [options]     builds and installs first
       node bench/run.js [options]    uses the build that is there

  -s, --scenario a,b    ${names(scenarios).join(', ')},
                        ${names(features).join(', ')}
  -c, --contender a,b   ${names(contenders).join(', ')}
  -r, --rounds n        how often each cell is measured (5)
      --seconds n       how long each cell is timed in a round, after its warm-up (0.2)
      --check           only run every cell's assertions
      --write           put the results in docs/performance.md, under this version of Node.
                        A full run also writes the features and docs/performance.svg`;

const { values } = parse(usage, {
  options: {
    scenario: { type: 'string', short: 's', multiple: true },
    contender: { type: 'string', short: 'c', multiple: true },
    rounds: { type: 'string', short: 'r', default: '5' },
    seconds: { type: 'string', default: '0.2' },
    check: { type: 'boolean' },
    write: { type: 'boolean' },
  },
});
const rounds = positive('rounds', values.rounds, { whole: true });
const seconds = positive('seconds', values.seconds);
if (values.write && (values.contender ?? values.check)) {
  refuse('--write needs the times of every contender: leave out --contender and --check.');
}

function select(kind, items) {
  const wanted = values[kind]
    ?.flatMap((list) => list.split(','))
    .map((name) => oneOf(kind, name, names(items)));
  return items.filter((item) => wanted?.includes(item.name) ?? true);
}

const benchmarks = select('scenario', [...scenarios, ...features]);
const cells = select(
  'contender',
  benchmarks.flatMap((benchmark) => benchmark.cells.map((cell) => ({ ...cell, benchmark }))),
);

const everyWay = (cell) => cell.ways?.map((way) => ({ ...cell, way })) ?? [cell];
const argumentsOf = ({ benchmark, name, way }) => [benchmark.name, name, ...(way ? ['--way', way] : [])];
const label = (cell) => argumentsOf(cell).join(' ');
const runCell = (cell, ...flags) =>
  runChild(new URL('cell.js', import.meta.url), [...argumentsOf(cell), ...flags]);

const checkCell = (cell) => runCell(cell, '--check');

async function measure(cell, ...flags) {
  const figures = [];
  while (figures.length < (cell.benchmark.processes ?? 1)) {
    figures.push((await runCell(cell, '--seconds', String(seconds), ...flags)).figure);
  }
  return median(figures);
}

/**
 * Runs every cell once with its constructions counted, and returns the cells, each in the way of registering
 * that was fastest. Counting would add a share to the fastest cells' times, so the rounds go without it.
 */
async function qualify() {
  console.error("Counting constructions, and finding each peer's fastest way to register");
  const candidates = cells.map(everyWay);
  const trial = await interleave(candidates.flat(), {
    rounds: 1,
    measure: (cell) => (cell.way ? measure(cell, '--counted') : checkCell(cell)),
    label,
  });
  return candidates.map((ways) => ways.toSorted((a, b) => trial.get(a)[0] - trial.get(b)[0])[0]);
}

async function check() {
  const all = cells.flatMap(everyWay);
  await interleave(all, { rounds: 1, measure: checkCell, label });
  console.log(`All ${all.length} cells do the work that they should.`);
}

async function compare() {
  const chosen = await qualify();
  console.error(`Measuring ${chosen.length} cells`);
  const samples = await interleave(chosen, { rounds, measure, label });
  const resultsOf = (group) =>
    group.flatMap((benchmark) => {
      const own = chosen.filter((cell) => cell.benchmark === benchmark);
      const byName = (read) => new Map(own.map((cell) => [cell.name, read(cell)]));
      const result = {
        ...benchmark,
        samples: byName((cell) => samples.get(cell)),
        ways: byName((cell) => cell.way),
      };
      return own.length > 0 ? [result] : [];
    });
  const [compared, alone] = [resultsOf(scenarios), resultsOf(features)];
  const tables = [...compared.map(scenarioTable), alone.length > 0 && featureTable(alone)];
  const report = [conditions(rounds), ...tables, targetTable([...compared, ...alone])];
  console.log(`\n${report.filter(Boolean).join('\n\n')}`);
  if (!values.write) return;
  const major = process.versions.node.split('.')[0];
  writePage({
    [`node-${major}`]: `${conditions(rounds)}\n\n${summaryTable(compared)}`,
    peers: peerVersions(),
  });
  if (values.scenario !== undefined) return;
  writePage({ features: featureTable(alone) });
  writeChart(chart(compared[0].samples));
}

await (values.check ? check() : compare());
