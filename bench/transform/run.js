import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { interleave } from '../support/rounds.js';
import { describeMachine, ratioTable } from '../support/table.js';
import { writeApplication } from './application.js';

const { values } = parseArgs({ options: { check: { type: 'boolean' } } });
/** `--check` only shows that everything runs. */
const { files, rounds, requests } = values.check
  ? { files: 10, rounds: 1, requests: 100 }
  : { files: 300, rounds: 7, requests: 300_000 };
const REGISTER = ['--import', 'scopewire/register'];

const { dir, services } = writeApplication(files);
const node = (args, env) =>
  execFileSync(process.execPath, args, { cwd: dir, env: { ...process.env, ...env }, encoding: 'utf8' });

function timed(args, env) {
  const start = performance.now();
  node(args, env);
  return performance.now() - start;
}

/** The first cell is the baseline. */
async function compare(title, unit, cells) {
  const names = Object.keys(cells);
  for (const name of names) cells[name](); // Fills the caches.
  const samples = await interleave(names, { rounds, measure: (name) => cells[name]() });
  console.log(`${ratioTable(samples, { baseline: names[0], unit, title })}\n`);
}

try {
  console.log(`${describeMachine()}\n`);
  const eachFile = (work, passes) => () =>
    Number(
      node([fileURLToPath(new URL('each-file.js', import.meta.url)), work, String(passes), ...services]),
    );
  await compare('A 100-line file', 'ms', {
    'parsing alone': eachFile('parse', 3),
    'the transform': eachFile('transform', 3),
    'the transform, before the JIT has warmed': eachFile('transform', 1),
  });
  await compare(`Starting ${files} files`, 'ms', {
    tsx: () => timed(['--import', 'tsx', 'main.ts']),
    'scopewire/register': () => timed([...REGISTER, 'main.ts']),
    'scopewire/register, with no cache of its own': () =>
      timed([...REGISTER, 'main.ts'], { SCOPEWIRE_DISABLE_CACHE: '1' }),
  });
  for (const work of ['constructors', 'markers']) {
    const request = (file) => () => Number(node([...REGISTER, file, work, String(requests)]));
    await compare(`A request, by ${work}`, 'ns', { lists: request('lists.ts'), types: request('types.ts') });
  }
} finally {
  rmSync(dir, { recursive: true, force: true });
}
