import type { Matcher } from '../routes/path.js';
import type { Router } from '../routes/route.js';

/** One place where a remote service answers. */
export interface Publisher {
  readonly url: URL;
  readonly router: Router;
  /** All else that is served there, which a value in a path must not reach. */
  readonly served: readonly Matcher[];
}

export interface Remote {
  readonly name: string;
  /** It may not be a scopewire server, so nothing in a URL is written in a way that only one would understand. */
  readonly external: boolean;
  readonly publishers: readonly Publisher[];
  readonly timeout: number;
  readonly headers: readonly (readonly [string, string])[];
  readonly forwardHeaders: readonly string[];
  /** The statuses of an external service that may reach our own callers. */
  readonly passErrors: readonly number[];
}
