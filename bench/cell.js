import { features } from './features/index.js';
import { oneOf, parse, positive, refuse } from './options.js';
import { scenarios } from './scenarios/index.js';
import { report } from './support/child.js';

const usage = `Usage: node [--cpu-prof] bench/cell.js <scenario> <contender> [options]

Measures one cell in this process and prints its figure. "node bench/run.js --help" lists the names.

  --way name    how a peer registers: classes or factories
  --seconds n   how long to time it, after its warm-up (1)
  --counted     also count constructions and assert the counts, which slows the constructors
  --check       the same, as briefly as possible`;

const { values, positionals } = parse(usage, {
  allowPositionals: true,
  options: {
    way: { type: 'string' },
    seconds: { type: 'string', default: '1' },
    counted: { type: 'boolean' },
    check: { type: 'boolean' },
  },
});
if (positionals.length !== 2) refuse(usage);

function named(kind, name, items) {
  const names = items.map((item) => item.name);
  return items[names.indexOf(oneOf(kind, name, names))];
}

const benchmark = named('scenario', positionals[0], [...scenarios, ...features]);
const cell = named('contender', positionals[1], benchmark.cells);
if (values.way && !cell.ways) refuse(`${cell.name} has only one way to register: leave --way out.`);
const way = cell.ways && oneOf('way', values.way ?? cell.ways[0], cell.ways);

const figure = await cell.measure({
  name: [benchmark.name, cell.name, way].filter(Boolean).join('.'),
  way,
  counted: values.counted ?? values.check,
  check: values.check,
  seconds: values.check ? 0.001 : positive('seconds', values.seconds),
});
report({ figure, unit: benchmark.unit });
