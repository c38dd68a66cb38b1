import type { Context } from 'koa';
import { withholdAllCookies } from '../http/cookies.js';
import type { Exchange } from '../http/exchange.js';
import { isNodeStream } from '../http/node-stream.js';
import { cut, withdraw } from '../http/response-reset.js';
import { undoSession } from './session.js';

export type KoaExchange = Exchange<[ctx: Context]>;

/** Sends a handler's result as JSON. Objects stay objects, for the middleware above to read. */
export function answerWith(ctx: Context, value: unknown): void {
  if (typeof value === 'object' && value !== null) {
    ctx.body = value;
  } else if (typeof value === 'string' && ctx.type !== '') {
    ctx.body = value;
  } else {
    ctx.type = 'json';
    ctx.body = JSON.stringify(value);
  }
}

/**
 * Commits on the way back up the chain, where error middleware can catch a failure. An answer that
 * is still to be produced, or is written by hand, is left to the response's gate.
 */
export async function commitAnswer(exchange: KoaExchange): Promise<void> {
  const [ctx] = exchange.args;
  const { body } = ctx;
  if (ctx.respond === false || ctx.headerSent) return;
  if (isStreamed(body)) {
    if (isNodeStream(body)) body.once('error', (error) => exchange.fail(error));
    return;
  }
  try {
    if (!exchange.commitsOn(ctx.status)) return exchange.forgoCommit();
    if (exchange.scope.hasRunningCalls) await exchange.callsEnded();
    // Koa serialises last of all, and a body that fails there would be a 500 for committed work.
    if (typeof body === 'object' && !Buffer.isBuffer(body)) JSON.stringify(body);
    await exchange.commit();
  } catch (error) {
    if (!ctx.headerSent) {
      ctx.body = undefined;
      withdraw(ctx.res);
      // Session middleware above has yet to set its cookie, and nothing tells that from an error handler's.
      withholdAllCookies(ctx.res);
      await undoSession(ctx).catch((failure: unknown) => exchange.report(failure));
    }
    throw error;
  }
}

/** Fails the request, and returns the error to throw. */
export function failAnswer(exchange: KoaExchange, thrown: unknown): unknown {
  const { res } = exchange.args[0];
  const error = exchange.fail(thrown);
  exchange.forgoCommit();
  // Koa would leave a response that has begun hanging, and its scope with it.
  if (res.headersSent && !res.writableEnded) cut(res);
  return error;
}

function isStreamed(body: unknown): boolean {
  if (typeof body !== 'object' || body === null) return false;
  const kind = (body as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
  return isNodeStream(body) || body instanceof Blob || kind === 'ReadableStream' || kind === 'Response';
}
