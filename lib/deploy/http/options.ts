import type { RequestScopeOptions } from '../../adapters/express.js';
import type { HazardOptions } from '../hazards.js';

/**
 * The options of `serve`. `setup` and `commitWhen` are those of `requestScope`; `strict` and `onWarning` beat the
 * registry's.
 */
export interface ServeOptions extends HazardOptions, Pick<RequestScopeOptions, 'setup' | 'commitWhen'> {
  /** What `${NAME}` reads; `process.env` by default. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Whether SIGINT and SIGTERM close the server; true by default. */
  signals?: boolean;
  /** Takes each unexpected error, as it was thrown. By default it is logged, less any resolved value. */
  onError?: (error: unknown) => unknown;
}

/** A server that is listening. */
export interface RunningServer extends AsyncDisposable {
  /** `deployment.server` */
  readonly name: string;
  /** Where each listener is, in the order of the file: `http://host:port` or `unix:path`. */
  readonly urls: readonly string[];
  /** After `shutdown_delay`, stops listening, drains within `shutdown_timeout`, and closes the container. */
  readonly close: () => Promise<void>;
}
