import { constants } from 'node:os';
import type { DependencyConfigurator } from '../../index.js';
import { checkOptions, type ShutdownOptions } from './options.js';
import { serverOf } from './server-drain.js';
import { trackSessions } from './sessions.js';
import { shutdown } from './shutdown.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
// Time for logs to flush, where a stray timer or socket keeps the process from ending by itself.
const EXIT_GRACE = 1000;
const ECHO_WINDOW = 250;

let shutdownsRunning = 0;

/**
 * On SIGINT or SIGTERM, runs {@link shutdown} and lets the process end: with code 0, or with 1 and a log
 * of what went wrong. A second signal exits at once. Returns a function that stops listening.
 *
 * @example
 * closeOnSignal(di, { servers: [app.listen(3000)], workers: [worker] });
 */
export function closeOnSignal(di: DependencyConfigurator, options: ShutdownOptions = {}): () => void {
  checkOptions(di, options);
  for (const server of options.servers?.map(serverOf) ?? []) if (server) trackSessions(server);
  let closingSince: number | undefined;

  const onSignal = (signal: NodeJS.Signals): void => {
    if (closingSince !== undefined) {
      if (isEcho(signal, closingSince)) return;
      process.exit(128 + constants.signals[signal]);
    }
    closingSince = performance.now();
    void closeAndExit(di, options);
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return () => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
}

// A signal to the process group, such as Ctrl-C, comes twice when npm is there to forward it as well.
function isEcho(signal: NodeJS.Signals, since: number): boolean {
  const fromTerminal = signal === 'SIGINT' && process.stderr.isTTY;
  const underNpm = /(^|[;&]\s*)exec /.test(process.env.npm_lifecycle_script ?? '');
  return (fromTerminal || underNpm) && performance.now() - since < ECHO_WINDOW;
}

async function closeAndExit(di: DependencyConfigurator, options: ShutdownOptions): Promise<void> {
  shutdownsRunning++;
  try {
    await shutdown(di, options);
  } catch (error) {
    console.error(error);
    process.exitCode = 1;
  }
  if (--shutdownsRunning === 0) setTimeout(() => process.exit(), EXIT_GRACE).unref();
}
