// Usage: npm run bench:database -- [part of a library's name] [--rounds 15] [--requests 200]
import { parseArgs } from 'node:util';
import pg from 'pg';
import { DependencyConfigurator, injected, Scope } from 'scopewire';
import { startPostgres } from '../../docs/examples/support/postgres.js';
import { generatePrismaClient } from '../../spec/database/support/generate-prisma-client.js';
import type { Library, Statements } from '../../spec/database/support/libraries.js';
import { median, ratio } from '../support/statistics.js';
import { describeMachine, formatNumber, formatSummary, formatTable } from '../support/table.js';

const INSERTS = [1, 5];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '15' }, requests: { type: 'string', default: '200' } },
});
const [rounds, requests] = [Number(values.rounds), Number(values.requests)];

generatePrismaClient();
const { libraries, SCHEMA } = await import('../../spec/database/support/libraries.js');
const chosen = libraries.filter(({ name }) =>
  name.toLowerCase().includes(positionals[0]?.toLowerCase() ?? ''),
);
if (chosen.length === 0 || ![rounds, requests].every((count) => Number.isInteger(count) && count > 0)) {
  console.error('Name a library of spec/database, with whole --rounds and --requests above zero.');
  process.exit(2);
}

const postgres = await startPostgres();
const admin = new pg.Client(postgres.url);
let nextName = 0;

/** Microseconds for each request, of two ways that take turns request by request, so that noise falls on both. */
async function measureRound(ways: (() => Promise<unknown>)[], inserts: number): Promise<number[]> {
  await admin.query('truncate items');
  const times = ways.map((): number[] => []);
  for (let turn = 0; turn < requests * ways.length; turn++) {
    const start = performance.now();
    await ways[turn % ways.length]!();
    times[turn % ways.length]!.push((performance.now() - start) * 1000);
  }
  const { rowCount } = await admin.query('select from items');
  if (rowCount !== requests * ways.length * inserts) throw new Error(`Only ${rowCount} rows were saved.`);
  return times.map(median);
}

async function compare(library: Library, inserts: number): Promise<string[]> {
  await using di = new DependencyConfigurator({ strict: true });
  const { open, byHand } = library.wire(di, postgres.url, 1);
  const work = async (tx: Statements): Promise<void> => {
    for (let count = 0; count < inserts; count++) await tx.insert(String(nextName++));
  };
  const request = injected([Scope], async (scope) => work(await open(scope)));
  const ways = [() => byHand(work), () => di.run(request)];

  await measureRound(ways, inserts);
  const [own, scoped]: [number[], number[]] = [[], []];
  for (let round = 0; round < rounds; round++) {
    const [first, second] = await measureRound(ways, inserts);
    own.push(first!);
    scoped.push(second!);
  }
  return [`${formatNumber(median(own))} µs`, formatSummary(ratio(scoped, own), 'x')];
}

try {
  await admin.connect();
  await admin.query(SCHEMA);
  const table = [
    [
      'Library',
      ...INSERTS.flatMap((count) => [`Its callback, ${count} insert${count > 1 ? 's' : ''}`, 'A scope']),
    ],
  ];
  // All share the code of a scope, so the first would be timed while that is still being compiled.
  await compare(chosen[0]!, 1);
  for (const library of chosen) {
    const row = [library.name];
    for (const inserts of INSERTS) row.push(...(await compare(library, inserts)));
    table.push(row);
  }
  console.log(`${describeMachine()}\n\n${formatTable(table)}`);
} finally {
  await admin.end();
  await postgres.stop();
}
