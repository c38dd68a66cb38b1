import type { ServerResponse } from 'node:http';
import type { Context } from 'hono';
import type { Exchange } from '../http/exchange.js';
import { cut, describesAnswer, withdraw } from '../http/response-reset.js';
import { refuseUpgrade } from '../http/upgrade.js';
import { WebBody } from './web-body.js';

export type HonoExchange = Exchange<[c: Context]>;

const BODILESS = new Set([204, 205, 304]);

/** The response underneath, where the server is `@hono/node-server`. */
export function nodeResponseOf(c: Context): ServerResponse | undefined {
  const outgoing: ServerResponse | undefined = c.env?.outgoing;
  return typeof outgoing?.writeHead === 'function' ? outgoing : undefined;
}

/**
 * Commits an answer that is whole now, where `onError` can still answer a failure, and a streamed one at
 * its end. Returns whether it is streamed.
 */
export async function commitAnswer(exchange: HonoExchange): Promise<boolean> {
  const [c] = exchange.args;
  // The handler wrote to Node's response itself, so the commit is the gate's.
  if (nodeResponseOf(c)?.headersSent) return true;
  const answer = c.res;
  try {
    // The Node server lets an empty text stand as the body of these, but throws if that is read.
    const stream = BODILESS.has(answer.status) ? null : answer.body;
    if (stream !== null && c.req.method === 'HEAD') {
      // Hono drops this body without a word to its source.
      stream.cancel().catch((error: unknown) => exchange.report(error));
      replace(c, new Response(null, answer));
    } else if (stream !== null) {
      const body = new WebBody(stream);
      const whole = await body.whole();
      replace(c, new Response(whole ?? streamOf(exchange, body, answer), answer));
      if (whole === undefined) return true;
    }
    // Nobody should be listening, but whoever is must not hear of a success.
    if (!(await commit(exchange, answer.status))) replace(c, new Response(null, { status: 499 }));
    return false;
  } catch (error) {
    const headers = [...answer.headers].filter(([name]) => !describesAnswer(name));
    replace(c, new Response(null, { status: 500, headers }));
    c.status(500);
    keepToCookiesOfOnError(c);
    const res = nodeResponseOf(c);
    if (res !== undefined && !res.headersSent) withdraw(res);
    // @hono/node-ws has no response, and upgrades whatever the answer is once its route has run.
    if (res === undefined && c.env?.incoming?.upgrade === true) refuseUpgrade(c.env.incoming.socket);
    throw error;
  }
}

/** Says whether the answer may leave, which it may not if a disconnect has cost it its commit. */
async function commit(exchange: HonoExchange, status: number): Promise<boolean> {
  if (exchange.owesCommit && exchange.commitsOn(status)) {
    if (exchange.scope.hasRunningCalls) await exchange.callsEnded();
    await exchange.commit();
  } else if (exchange.owesCommit) exchange.forgoCommit();
  return !(exchange.aborted && (exchange.scope.needsCommit || exchange.closed));
}

function streamOf(exchange: HonoExchange, body: WebBody, answer: Response): ReadableStream<Uint8Array> {
  const res = nodeResponseOf(exchange.args[0]);
  return body.stream(Number(answer.headers.get('content-length') ?? Infinity), {
    async beforeEnd() {
      exchange.begin();
      try {
        if (!(await commit(exchange, answer.status))) throw exchange.scope.signal.reason;
      } catch (error) {
        throw exchange.aborted && error === exchange.scope.signal.reason ? error : report(exchange, error);
      } finally {
        exchange.settle();
      }
    },
    ended() {
      if (res === undefined) exchange.end(answer.status);
    },
    failed(error) {
      exchange.fail(error);
      // The Node server takes an early error of a stream for its end.
      if (res !== undefined) cut(res);
      exchange.abort();
    },
    cancelled() {
      if (res === undefined) exchange.abort();
    },
  });
}

function report(exchange: HonoExchange, thrown: unknown): unknown {
  const error = exchange.fail(thrown);
  exchange.report(error);
  return error;
}

/** Keeps to the cookies that `onError` sets, since session middleware above has yet to add its own. */
function keepToCookiesOfOnError(c: Context): void {
  const prototype: object = Object.getPrototypeOf(c);
  const current = (): Response => Reflect.get(prototype, 'res', c);
  let own: string[] | undefined;
  Object.defineProperty(c, 'res', {
    configurable: true,
    get(): Response {
      const { headers } = current();
      const cookies = headers.getSetCookie();
      const kept = cookies.filter((cookie) => own?.includes(cookie) ?? true);
      if (kept.length < cookies.length) {
        headers.delete('set-cookie');
        for (const cookie of kept) headers.append('set-cookie', cookie);
      }
      return current();
    },
    set(response: Response | undefined) {
      Reflect.set(prototype, 'res', response, c);
      own ??= response?.headers.getSetCookie();
    },
  });
}

// Assigning over a response would copy the old one's headers into the new.
function replace(c: Context, response: Response): void {
  c.res = undefined;
  c.res = response;
}
