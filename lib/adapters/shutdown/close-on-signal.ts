import type { Http2Session } from 'node:http2';
import { Server } from 'node:net';
import { constants } from 'node:os';
import type { DependencyConfigurator } from '../../index.js';
import { checkOptions, type Closable, type ShutdownOptions } from './options.js';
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
  const sessions = trackSessions(options.servers ?? []);
  let closingSince: number | undefined;

  const onSignal = (signal: NodeJS.Signals): void => {
    if (closingSince !== undefined) {
      if (isEcho(signal, closingSince)) return;
      process.exit(128 + constants.signals[signal]);
    }
    closingSince = performance.now();
    void closeAndExit(di, options);
    for (const session of sessions) session.close();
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

// Before Node 24, an HTTP/2 server waits for idle sessions and offers no way to find them.
function trackSessions(servers: readonly Closable[]): Set<Http2Session> {
  const sessions = new Set<Http2Session>();
  for (const source of servers) {
    if (!(source instanceof Server)) continue;
    source.on('session', (session: Http2Session) => {
      sessions.add(session);
      session.once('close', () => sessions.delete(session));
    });
  }
  return sessions;
}
