#!/usr/bin/env node
import { createRequire } from 'node:module';
import { isUsageError, UsageError } from './usage-error.js';

interface Command {
  readonly summary: string;
  /** `run` gives the exit code when the command is over, and the process then ends. */
  load(): Promise<{ run(args: string[]): Promise<number> }>;
}

const COMMANDS = new Map<string, Command>([
  ['check', { summary: 'report every wiring problem, building nothing', load: () => import('./check.js') }],
  ['graph', { summary: 'print the dependency graph', load: () => import('./graph.js') }],
  ['build', { summary: 'run tsc with the type transform', load: () => import('./build.js') }],
  ['serve', { summary: 'run one server of a deployment', load: () => import('./serve.js') }],
  ['routes', { summary: "print a server's routes and services", load: () => import('./routes.js') }],
]);

const HELP = `Usage: scopewire <command> [options]

${[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(16)}${summary}`).join('\n')}

  -h, --help      show this text, or after a command its own
  -v, --version   show the version`;

async function main([name, ...args]: string[]): Promise<number> {
  if (name === undefined) throw new UsageError(HELP);
  if (name === 'help' && args[0] !== undefined) return main([args[0], '--help']);
  if (name === 'help' || name === '--help' || name === '-h') return print(HELP);
  if (name === '--version' || name === '-v') {
    return print((createRequire(import.meta.url)('../../package.json') as { version: string }).version);
  }
  const command = COMMANDS.get(name);
  if (command === undefined) throw new UsageError(`There is no command ${name}.\n\n${HELP}`);
  return (await command.load()).run(args);
}

function print(text: string): number {
  console.log(text);
  return 0;
}

function report(error: unknown): number {
  console.error(isUsageError(error) ? error.message : error);
  return 2;
}

const streams = [process.stdout, process.stderr];
for (const stream of streams) {
  // A reader that has seen enough, such as `head`, is no failure.
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

const code = await main(process.argv.slice(2)).catch(report);
// A loaded module may have left a socket or a timer open, so the process is ended, once its pipes have drained.
await Promise.all(streams.map((stream) => new Promise((resolve) => stream.write('', resolve))));
process.exit(code);
