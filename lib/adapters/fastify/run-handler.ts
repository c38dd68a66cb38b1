import type { FastifyReply, FastifyRequest } from 'fastify';
import { isSetCookie, listOf } from '../http/cookies.js';
import type { Exchange } from '../http/exchange.js';
import { forFramework } from '../http/http-error.js';
import { describesAnswer, giveUp } from '../http/response-reset.js';
import type { Target } from '../http/target.js';
import { undoSession } from './session.js';

export type FastifyExchange = Exchange<[request: FastifyRequest, reply: FastifyReply]>;

/** Runs a wrapped handler, hook or error handler, and returns what Fastify should make of it. */
export async function runHandler(
  exchange: FastifyExchange,
  target: Target,
  self: unknown,
  args: unknown[],
): Promise<unknown> {
  const [request, reply] = exchange.args;
  const isHook = args[0] === request && args.length > 2;
  if (args.length === 2) exchange.recover();
  const watch = watchReply(exchange);
  exchange.begin();
  try {
    // To Fastify, a handler that returns nothing, not even a promise, is one that will answer later.
    let answersLater = false;
    const value = await target.call(
      exchange,
      self,
      args,
      (result) => (answersLater = result === undefined && !isHook),
    );
    // Waiting on the reply is how Fastify is told not to send again, nor to run the next hook.
    if (answersLater || watch.answered || (reply.raw.headersSent && !reply.sent)) return reply;
    if (reply.sent) return undefined;
    if (typeof value !== 'string' || isHook || reply.hasHeader('content-type')) return value;
    void reply.type('application/json; charset=utf-8');
    return JSON.stringify(value);
  } catch (thrown) {
    const wasSent = reply.raw.headersSent;
    // A hook's error counts once it reaches `onError`, which it never does if @fastify/auth has another strategy.
    const error =
      wasSent || watch.answered || reply.sent
        ? exchange.fail(thrown)
        : isHook
          ? forFramework(thrown)
          : exchange.failUnlessRecovered(thrown);
    if (reply.sent || reply.raw.headersSent) {
      abandon(exchange, error);
      return reply;
    }
    if (wasSent) forgetHeaders(reply);
    // After a disconnect nothing else keeps the scope for a wrapped error handler.
    exchange.begin();
    setImmediate(() => exchange.settle());
    throw error;
  } finally {
    watch.stop();
    exchange.settle();
  }
}

/** Runs the handler of a @fastify/websocket route, whose `args` are the socket and the request. */
export async function runSocketHandler(
  exchange: FastifyExchange,
  target: Target,
  self: unknown,
  args: unknown[],
): Promise<void> {
  if (!exchange.admits()) return;
  exchange.begin();
  try {
    await target.call(exchange, self, args);
  } catch (error) {
    throw exchange.fail(error);
  } finally {
    exchange.settle();
  }
}

export function deliverCommitError(exchange: FastifyExchange, error: unknown): void {
  const reply = exchange.args[1];
  if (reply.sent || reply.raw.headersSent) return abandon(exchange, error);
  forgetHeaders(reply);
  undoSession(exchange.args[0]);
  void reply.send(error instanceof Error ? error : new Error('The commit failed.', { cause: error }));
}

// Fastify has no error handling for a reply that has begun or was hijacked.
function abandon(exchange: FastifyExchange, error: unknown): void {
  giveUp(exchange.args[1].raw);
  exchange.report(error);
}

function forgetHeaders(reply: FastifyReply): void {
  const withdrawn = listOf(reply.getHeader('set-cookie')).map(nameOf);
  for (const name of Object.keys(reply.getHeaders()))
    if (describesAnswer(name)) void reply.removeHeader(name);
  // The `onSend` hooks run again for the error response, and a session plugin's would set its cookie again.
  const header = reply.header.bind(reply);
  reply.header = (name, value) => {
    if (!isSetCookie(name)) return header(name, value);
    const cookies = listOf(value).filter((cookie) => !withdrawn.includes(nameOf(cookie)));
    return cookies.length > 0 ? header(name, cookies) : reply;
  };
}

function nameOf(cookie: string): string {
  return cookie.split('=', 1)[0]!;
}

/**
 * Notices an answer, which `reply.sent` does not show while a hook or a stream is at work. It also lets
 * `await reply` end on a disconnect: Fastify's own never does, and would keep the scope for ever.
 */
function watchReply(exchange: FastifyExchange): { answered: boolean; stop(): void } {
  const reply = exchange.args[1];
  const { send, then } = reply as { send: (...args: unknown[]) => FastifyReply; then: unknown };
  // oxlint-disable-next-line unicorn/no-thenable -- a reply is one already
  const watch = { answered: false, stop: () => void Object.assign(reply, { send, then }) };
  Object.assign(reply, {
    send(...args: unknown[]): FastifyReply {
      watch.answered = true;
      return send.apply(reply, args);
    },
    // oxlint-disable-next-line unicorn/no-thenable
    then(resume: () => void): void {
      watch.answered = true;
      if (reply.sent || exchange.aborted) return resume();
      reply.raw.once('close', resume);
      exchange.scope.signal.addEventListener('abort', () => resume(), { once: true });
    },
  });
  return watch;
}
