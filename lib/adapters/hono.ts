import type { Context, Env, ErrorHandler, Input, MiddlewareHandler, Next, TypedResponse } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { JSONParsed } from 'hono/utils/types';
import { token, type DependencyConfigurator, type Key, type Scope, type Token } from '../index.js';
import { commitAnswer, nodeResponseOf, type HonoExchange } from './hono/answer.js';
import type { ScopeOptions } from './http/options.js';
import { giveUp } from './http/response-reset.js';
import { findExchange, missingScope, scopeFor, ScopeOpener, type Framework } from './http/scope-opener.js';
import type { Lend, MethodOf } from './http/signatures.js';
import { Target } from './http/target.js';
import { watchResponse } from './http/watch-response.js';

type Args = [c: Context];

/** The options of {@link requestScope}. */
export type RequestScopeOptions = ScopeOptions<Args>;

/**
 * The key of the context that a scope serves.
 *
 * @example
 * di.addScoped(CurrentUser, { inject: [HonoContext], useFactory: (c) => verify(c.req.header('authorization')) });
 */
export const HonoContext: Token<Context> = token('HonoContext');
export type HonoContext = Context;

const hono: Framework<Args> = {
  keys: [HonoContext],
  describe: ([c]) => `${c.req.method} ${c.req.path}`,
  unavailable: (message, cause) => new HTTPException(503, { message, cause }),
  watch(exchange) {
    const [c] = exchange.args;
    const res = nodeResponseOf(c);
    if (res !== undefined) return watchResponse(exchange, res, deliverCommitError);
    const { signal } = c.req.raw;
    if (signal.aborted) exchange.abort();
    else signal.addEventListener('abort', () => exchange.abort(), { once: true });
  },
};

// By now Hono has handed its response to the server.
function deliverCommitError(exchange: HonoExchange, error: unknown): void {
  giveUp(nodeResponseOf(exchange.args[0])!);
  exchange.report(error);
}

const fix = 'Put app.use(requestScope(di)) before the routes and middleware that need one.';

/**
 * Middleware that gives each request a scope, commits it before a success response is complete, and
 * closes it once the response is over and the handlers below have settled.
 *
 * @example
 * app.use(requestScope(di, { setup: (scope, c) => scope.provide(Tenant, c.req.header('host')) }));
 */
export function requestScope(
  di: DependencyConfigurator,
  options: RequestScopeOptions = {},
): MiddlewareHandler {
  const opener = new ScopeOpener(di, options, hono);
  return async function requestScope(c, next) {
    const outer = findExchange(c);
    const exchange = opener.open([c]);
    // Without a Node response to watch, the body is the only sign of the end.
    const watchesBody = exchange.gate === undefined && exchange !== outer;
    try {
      await opener.start(exchange, next);
      if (c.error !== undefined) exchange.fail(c.error);
      if (exchange === outer) return;
      const streamed = c.finalized && (watchesBody || exchange.owesCommit) && (await commitAnswer(exchange));
      if (watchesBody && !streamed) exchange.end(c.finalized ? c.res.status : 500);
    } catch (error) {
      // A wrapped `onError` is yet to start.
      exchange.begin();
      setTimeout(() => {
        if (watchesBody) exchange.end(500);
        exchange.settle();
      });
      throw exchange.fail(error);
    } finally {
      exchange.settle();
    }
  };
}

/**
 * The scope of a request.
 *
 * @example
 * const users = await scopeOf(c).resolve(UserService);
 */
export function scopeOf(c: Pick<Context, 'finalized' | 'error'>): Scope {
  return scopeFor(c, fix);
}

type Handles<Ctx, R> = ((c: Ctx, next: Next) => R) | ((c: Ctx) => R) | (() => R);
type Answer<R> = R extends Response | void
  ? R
  : Response & TypedResponse<JSONParsed<R>, ContentfulStatusCode, 'json'>;
type Wrapped<Ctx, R> = (c: Ctx, next: Next) => Promise<Answer<Awaited<R>>>;

/**
 * Injects a handler, middleware or error handler from the request's scope. A value that it returns is
 * sent as JSON, unless it is a `Response`, or the handler has answered or called `next`.
 *
 * @example
 * app.get('/users/:id', handler(async (c, users = Dependency(UserService)) => users.find(c.req.param('id'))));
 * app.post('/orders', handler(OrderController, 'create'));
 */
export function handler<E extends Env, P extends string, I extends Input>(
  fn: Lend<[c: Context<E, P, I>]> | Lend<[c: Context<E, P, I>, next: Next]>,
): Wrapped<Context<E, P, I>, void>;
export function handler<E extends Env, P extends string, I extends Input, R>(
  fn: Handles<Context<E, P, I>, R>,
): Wrapped<Context<E, P, I>, R>;
export function handler<E extends Env>(fn: (error: Error, c: Context<E>) => unknown): ErrorHandler<E>;
export function handler<C, M extends MethodOf<C, Handles<Context, unknown>>>(
  controller: Key<C>,
  method: M,
): Wrapped<Context, C[M] extends (...args: never[]) => infer R ? R : never>;
export function handler<C>(
  controller: Key<C>,
  method: MethodOf<C, (error: Error, c: Context) => unknown>,
): ErrorHandler;
export function handler(subject: unknown, method?: PropertyKey): (...args: never[]) => unknown {
  const target = new Target(subject, method);
  return async (first: Context | Error, second: Next | Context): Promise<unknown> => {
    const handlesError = first instanceof Error;
    const c = handlesError ? (second as Context) : first;
    const exchange: HonoExchange | undefined = findExchange(c);
    // The error must not be lost to a complaint about the scope.
    if (handlesError && (exchange === undefined || exchange.closed)) return defaultAnswer(first, c);
    if (exchange === undefined) throw missingScope(fix);
    if (!exchange.admits()) return c.body(null, 500);

    let passedOn = false;
    const args = handlesError
      ? [exchange.fail(first), c]
      : [c, () => ((passedOn = true), (second as Next)())];
    exchange.begin();
    try {
      const value = await target.call(exchange, undefined, args);
      if (isResponse(value)) return value;
      if (value === undefined || passedOn || (c.finalized && !handlesError)) return undefined;
      return c.json(value);
    } catch (error) {
      throw exchange.fail(error);
    } finally {
      exchange.settle();
    }
  };
}

// The Node server swaps the global class, so what `fetch` returns is no instance of it.
function isResponse(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object Response]';
}

function defaultAnswer(error: Error, c: Context): Response {
  if (error instanceof HTTPException) return error.getResponse();
  console.error(error);
  return c.text('Internal Server Error', 500);
}
