/** Anything that takes work: `close` stops it taking more, and resolves once what it has is done. */
export interface Closable {
  close(): unknown;
}

/** The options of `shutdown` and `closeOnSignal`. */
export interface ShutdownOptions {
  /** Node servers, as `listen` returns them, or Fastify instances. */
  servers?: readonly Closable[];
  /** Queue workers, consumers, schedulers and WebSocket servers. */
  workers?: readonly Closable[];
  /** Milliseconds for running work to finish, 30,000 by default. Then it is aborted and reported. */
  timeout?: number;
}

export function checkOptions(di: unknown, options: ShutdownOptions): void {
  if (typeof (di as { scope?: unknown } | undefined)?.scope !== 'function') {
    throw new TypeError('The container comes first, as in closeOnSignal(di, { servers: [server] }).');
  }
  const { servers = [], workers = [], timeout = 0, ...unknown } = options;
  for (const name of Object.keys(unknown)) {
    throw new TypeError(`There is no option "${name}". The options are servers, workers and timeout.`);
  }
  if (typeof timeout !== 'number' || !(timeout >= 0)) {
    throw new TypeError(`timeout must be a number of milliseconds, 0 or more, not ${String(timeout)}.`);
  }
  checkList('servers', servers, 'Pass what app.listen() returns, not the app.');
  checkList('workers', workers, 'Wrap it: { close: () => consumer.stop() }.');
}

function checkList(name: string, list: readonly Closable[], fix: string): void {
  if (!Array.isArray(list)) throw new TypeError(`${name} must be an array.`);
  const index = list.findIndex((each) => typeof each?.close !== 'function');
  if (index >= 0) throw new TypeError(`${name}[${index}] has no close method. ${fix}`);
}
