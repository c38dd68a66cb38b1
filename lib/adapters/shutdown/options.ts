/** Anything that takes work: `close` stops it taking more, and resolves once what it has is done. */
export interface Closable {
  close(): unknown;
}

/**
 * The options of `shutdown` and `closeOnSignal`.
 *
 * @example
 * closeOnSignal(di, { servers: [server], onShutdown: () => (ready = false), delay: 5000, timeout: 20_000 });
 */
export interface ShutdownOptions {
  /** Node servers, as `listen` returns them, or Fastify instances. */
  servers?: readonly Closable[];
  /** Queue workers, consumers, schedulers and WebSocket servers. */
  workers?: readonly Closable[];
  /** Called first, to fail a readiness check. Nothing closes until its promise settles or the time is up. */
  onShutdown?: () => unknown;
  /** Milliseconds to go on serving before anything closes, while a load balancer catches up. 0 by default. */
  delay?: number;
  /** Milliseconds after the delay for running work to finish, 30,000 by default. Then it is aborted and reported. */
  timeout?: number;
}

export function checkOptions(di: unknown, options: ShutdownOptions): void {
  if (typeof (di as { scope?: unknown } | undefined)?.scope !== 'function') {
    throw new TypeError('The container comes first, as in closeOnSignal(di, { servers: [server] }).');
  }
  const { servers = [], workers = [], onShutdown, delay = 0, timeout = 0, ...unknown } = options;
  for (const name of Object.keys(unknown)) {
    throw new TypeError(
      `There is no option "${name}". The options are servers, workers, onShutdown, delay and timeout.`,
    );
  }
  if (typeof timeout !== 'number' || !(timeout >= 0)) {
    throw new TypeError(`timeout must be a number of milliseconds, 0 or more, not ${String(timeout)}.`);
  }
  if (!Number.isFinite(delay) || delay < 0) {
    throw new TypeError(`delay must be a finite number of milliseconds, 0 or more, not ${String(delay)}.`);
  }
  if (onShutdown !== undefined && typeof onShutdown !== 'function') {
    throw new TypeError('onShutdown must be a function, such as () => (ready = false).');
  }
  checkList('servers', servers, 'Pass what app.listen() returns, not the app.');
  checkList('workers', workers, 'Wrap it: { close: () => consumer.stop() }.');
}

function checkList(name: string, list: readonly Closable[], fix: string): void {
  if (!Array.isArray(list)) throw new TypeError(`${name} must be an array.`);
  const index = list.findIndex((each) => typeof each?.close !== 'function');
  if (index >= 0) throw new TypeError(`${name}[${index}] has no close method. ${fix}`);
}
