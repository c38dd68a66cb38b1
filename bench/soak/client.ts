import type { EventEmitter } from 'node:events';
import { request, type Agent } from 'node:http';
import { text } from 'node:stream/consumers';
import { chance, kindOf } from './plan.js';

/** What the client saw: a whole response, its own abort, a connection that the server ended, or silence. */
export type Outcome = { status: number; body: string } | 'aborted' | 'dropped' | 'stuck';

export interface Target {
  port: number;
  /** Emits a request's number when its handler has written the row. */
  written: EventEmitter;
}

const PATIENCE = 30_000;
// More than the server reads at once, so that it gives up on the body while the rest is still arriving.
const NOT_GZIP = 'x'.repeat(200_000);

/** `typicalMs` is how long requests take just now, which lets a random abort fall anywhere in one. */
export function send(
  { port, written }: Target,
  agent: Agent,
  id: number,
  typicalMs: number,
): Promise<Outcome> {
  const kind = kindOf(id);
  const body = kind === 'not-gzip' ? NOT_GZIP : JSON.stringify({ id });
  const path = kind === 'not-gzip' || kind === 'recovered' ? `/${kind}` : '/';
  const headers = { 'content-type': 'application/json', 'content-length': body.length, 'x-id': id };

  return new Promise((resolve) => {
    const outgoing = request({ host: '127.0.0.1', port, path, method: 'POST', agent, headers });
    const timers = [setTimeout(() => finish('stuck'), PATIENCE)];
    const abort = () => finish('aborted');
    function finish(outcome: Outcome) {
      timers.forEach(clearTimeout);
      written.off(String(id), abort);
      if (typeof outcome === 'string') outgoing.destroy();
      // The server never reads the rest of that body, so the connection is of no more use.
      if (kind === 'not-gzip') agent.destroy();
      resolve(outcome);
    }

    outgoing.on('error', () => finish('dropped'));
    outgoing.on('response', (response) => {
      text(response).then(
        (whole) => finish({ status: response.statusCode!, body: whole }),
        () => finish('dropped'),
      );
    });

    if (kind === 'abort-in-body') outgoing.write(body.slice(0, 3), () => timers.push(setTimeout(abort, 5)));
    else outgoing.end(body);
    if (kind === 'abort-in-handler' || kind === 'abort-at-commit') written.once(String(id), abort);
    if (kind === 'abort-at-random') timers.push(setTimeout(abort, chance(-id) * typicalMs));
  });
}
