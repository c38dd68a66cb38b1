import { parseArgs } from 'node:util';
import type { DependencyConfigurator, DependencyError, DependencyGraph } from '../index.js';
import { checkFormat, formatGraph, type GraphFormat } from '../inspect/format-graph.js';
import { findGraphviz } from '../inspect/formats/html.js';
import { LOAD_HELP, LOAD_OPTIONS, loadConfigurator, onlyModule } from './load-configurator.js';
import { UsageError } from './usage-error.js';

const HELP = `Usage: scopewire graph <module> [options]

Loads the configurator that a TypeScript or JavaScript module exports, builds nothing, and prints its
graph with any problems marked.

  -f, --format <format>  tree (the default), json, mermaid, dot, or html: one page that works offline
      --focus <name>     only this provider, what it needs and what needs it
${LOAD_HELP}

Example: scopewire graph src/container.ts --format html > graph.html`;

const OPTIONS = {
  ...LOAD_OPTIONS,
  format: { type: 'string', short: 'f', default: 'tree' },
  focus: { type: 'string' },
} as const;

/** `scopewire graph`. Returns the exit code. */
export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  if (values.help) {
    console.log(HELP);
    return 0;
  }
  const path = onlyModule('graph', positionals);
  const format = asUsage(() => usableFormat(values.format));
  const graph = await withOutputAside(async () => wholeGraph(await loadConfigurator(path, values)));
  process.stdout.write(`${asUsage(() => formatGraph(graph, { format, focus: values.focus }))}\n`);
  return 0;
}

function usableFormat(format: string): GraphFormat {
  checkFormat(format);
  if (format === 'html') findGraphviz();
  return format;
}

function asUsage<T>(attempt: () => T): T {
  try {
    return attempt();
  } catch (cause) {
    throw new UsageError((cause as Error).message, { cause });
  }
}

/** Validating loads the classes behind `useImport`, and finds the problems that take a load or a schema. */
async function wholeGraph(di: DependencyConfigurator): Promise<DependencyGraph> {
  // The module may have loaded an older copy of the package, which can only validate.
  const report = await di.report?.();
  const errors = report
    ? (report.error?.errors ?? [])
    : await di.validate().then(
        () => [],
        (error: DependencyError) => error.errors ?? Promise.reject(error),
      );
  const graph = (report ?? di).graph();
  const known = new Set(graph.problems.map(({ message }) => message));
  const more = errors
    .filter(({ message }) => !known.has(message))
    .map(({ code, message, path }) => {
      const nodes = graph.nodes.filter(({ name }) => name === path.at(-1)).map(({ id }) => id);
      return { code, message, path, nodes };
    });
  return { ...graph, problems: [...graph.problems, ...more] };
}

/** What the module logs goes to standard error, or it would be part of the graph's file. */
async function withOutputAside<T>(work: () => Promise<T>): Promise<T> {
  const { stdout, stderr } = process;
  const write = stdout.write.bind(stdout);
  stdout.write = stderr.write.bind(stderr);
  try {
    return await work();
  } finally {
    stdout.write = write;
  }
}
