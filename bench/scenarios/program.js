import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { classesSource, withRequest } from './source.js';

const folder = new URL('../generated/', import.meta.url);

function programSource(graph, contender, { way, counted }) {
  const keys = (providers) => `[${providers.map((provider) => contender.key(provider, graph)).join(', ')}]`;
  const work = graph.inScope
    ? `${withRequest(graph, 'const request = { id };')}${contender.request(graph)}`
    : `results[slot] = ${contender.get(graph)};`;
  return `${contender.imports}

const built = ${counted ? `new Uint32Array(${graph.providers.length})` : 'undefined'};
const disposals = { count: 0, commits: 0, delay: undefined };
${classesSource(graph.providers, { counted })}

const started = performance.now();
${contender.register(graph, way)}

const entries = ${keys(graph.entries)};
const others = ${keys(graph.others)};

${work.includes('await') ? 'async ' : ''}function run(keys, results, count) {
  for (let id = 0, slot = 0; id < count; id++) {
    const key = keys[slot];
    ${work}
    if (++slot === keys.length) slot = 0;
  }
}

const results = new Array(entries.length);
await run(others, [], others.length);
await run(entries, results, entries.length);
const startup = performance.now() - started;

export default { built, disposals, results, startup, run: (count) => run(entries, results, count) };
`;
}

/**
 * Writes the program that a user of `contender` would write for `graph`, and loads it. The file stays in
 * bench/generated, to be read beside a profile. Loading registers everything and asks for each key once.
 */
export async function loadProgram(graph, contender, { name, way, counted }) {
  const file = new URL(`${name}.js`, folder);
  const draft = new URL(`${name}.${process.pid}`, folder);
  mkdirSync(folder, { recursive: true });
  writeFileSync(draft, programSource(graph, contender, { way, counted }));
  renameSync(draft, file);
  return (await import(file)).default;
}
