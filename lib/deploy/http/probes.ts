import type { Express } from 'express';
import type { Probe } from '../plan/gateway.js';
import { STARTING_HEADER } from '../remote/wire.js';
import { expressPath } from '../routes/path.js';

/** Where a server stands. */
export interface Status {
  /** Its services are built, and its routes are in place. */
  isStarted: boolean;
  isStopping: boolean;
}

const notReady = (message: string): object => ({ status: 'error', error: { code: 'NOT_READY', message } });

/** Adds the paths of `health`. Such an app listens before it has its routes, and until then turns all else away. */
export function addProbes(app: Express, probes: readonly Probe[], status: Readonly<Status>): void {
  if (probes.length === 0) return;
  for (const { kind, segments } of probes) {
    app.get(expressPath(segments), (_request, response) => {
      response.set('cache-control', 'no-store');
      if (kind === 'live' || (status.isStarted && !status.isStopping)) response.json({ status: 'success' });
      else
        response
          .status(503)
          .json(notReady(`The server is ${status.isStopping ? 'shutting down' : 'starting'}.`));
    });
  }
  app.use((_request, response, next) => {
    if (status.isStarted) next();
    else response.status(503).set(STARTING_HEADER, '1').json(notReady('The server is starting.'));
  });
}
