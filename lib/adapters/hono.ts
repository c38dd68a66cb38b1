import type { Context, MiddlewareHandler, Next, TypedResponse } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { JSONParsed } from 'hono/utils/types';
import { token, type DependencyConfigurator, type Key, Scope, type Token } from '../index.js';
import { checkPeer } from '../peers.js';
import { commitAnswer, nodeResponseOf, type HonoExchange } from './hono/answer.js';
import type { ScopeOptions } from './http/options.js';
import { giveUp } from './http/response-reset.js';
import { findExchange, missingScope, scopeFor, ScopeOpener, type Framework } from './http/scope-opener.js';
import type { AnyFunction, Fitting, LendEach, Lending, MethodOf, Passed, Taken } from './http/signatures.js';
import { Target } from './http/target.js';
import { watchResponse } from './http/watch-response.js';

checkPeer('scopewire/hono', 'hono');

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
    if (res !== undefined) return watchResponse(exchange, c.env.incoming ?? res.req, res, deliverCommitError);
    // Cloudflare Workers drop whatever still runs once the response has been returned.
    executionContextOf(c)?.waitUntil?.(exchange.whenClosed());
    const { signal } = c.req.raw;
    if (signal.aborted) exchange.abort();
    else signal.addEventListener('abort', () => exchange.abort(), { once: true });
  },
};

function executionContextOf(c: Context): Partial<Context['executionCtx']> | undefined {
  try {
    return c.executionCtx;
  } catch {
    // Hono's only way to say that there is none.
    return undefined;
  }
}

// By now Hono has handed its response to the server.
function deliverCommitError(exchange: HonoExchange, error: unknown): void {
  giveUp(nodeResponseOf(exchange.args[0])!);
  exchange.report(error);
}

/** Reports each function of the request's chain that has a Dependency() marker and no `handler()`. */
function checkWrapped(scope: Scope, c: Context): void {
  for (const route of c.req.matchedRoutes) {
    // Hono wraps the handlers of a mounted application that has its own `onError`.
    let fn: Function & { __COMPOSED_HANDLER?: Function } = route.handler;
    while (fn?.__COMPOSED_HANDLER) fn = fn.__COMPOSED_HANDLER;
    if (Scope.skipsMarker(fn, 2)) scope.reportUnwrapped(fn, route.path);
  }
}

/** The place in its chain of a wrapped handler that threw. */
const failedAt = new WeakMap<Context, number>();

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
    const opened = opener.open([c]);
    const exchange = opened instanceof Promise ? await opened : opened;
    // Without a Node response to watch, the body is the only sign of the end.
    const watchesBody = exchange.gate === undefined && exchange !== outer;
    try {
      checkWrapped(exchange.scope, c);
      await opener.start(exchange, next);
      if (c.error !== undefined) exchange.fail(c.error);
      // Something caught the error before Hono could, as `some` does, and the request went on.
      else if (exchange.failed && c.req.routeIndex > (failedAt.get(c) ?? Infinity)) exchange.recover();
      if (exchange === outer) return;
      if (exchange.failed) exchange.forgoCommit();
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
      // Lambda has no `waitUntil`, and freezes the process once the response has been returned.
      if (watchesBody && exchange.closed && c.env?.lambdaContext !== undefined) await exchange.whenClosed();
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

type Given = [c: Context, next: Next];
type Shapes = [c: Pick<Context, 'finalized' | 'error'>, next: AnyFunction];
type GivenError = [error: Error, c: Context];
type ErrorShapes = [error: Error, c: Shapes[0]];
type PassedBy<Router> = [Router] extends [(error: Error, c: never) => unknown]
  ? GivenError
  : [c: Passed<Router, 0, Shapes[0], Context>, next: Next];
type Answer<R> = R extends Response | void
  ? R
  : Response & TypedResponse<JSONParsed<R>, ContentfulStatusCode, 'json'>;
type Result<F> = Promise<F extends (...args: never[]) => infer R ? Answer<Awaited<R>> : never>;
type Wrapped<F> = (c: Taken<F, 0>, next: Next) => Result<F>;
type ErrorHandler = (error: Error, c: Shapes[0]) => Promise<Response>;

/**
 * Injects a handler, middleware or error handler from the request's scope. A value that it returns is
 * sent as JSON, unless it is a `Response`, or the handler has answered or called `next`.
 *
 * @example
 * app.get('/users/:id', handler(async (c, users = Dependency(UserService)) => users.find(c.req.param('id'))));
 * app.post('/orders', handler(OrderController, 'create'));
 */
export function handler<Expected extends AnyFunction>(
  fn: Lending<Expected, LendEach<PassedBy<Expected>>>,
): Expected;
export function handler<F extends AnyFunction>(fn: F & Fitting<F, ErrorShapes, GivenError, 2>): ErrorHandler;
export function handler<C>(controller: Key<C>, method: MethodOf<C, ErrorShapes, GivenError, 2>): ErrorHandler;
export function handler<C, M extends MethodOf<C, Shapes, Given>>(
  controller: Key<C>,
  method: M,
): Wrapped<C[M]>;
export function handler<F extends AnyFunction>(fn: F & Fitting<F, Shapes, Given>): Wrapped<F>;
export function handler(subject: unknown, method?: PropertyKey): AnyFunction {
  const target = new Target(subject, method, hono);
  return target.behind(async (first: Context | Error, second: Next | Context): Promise<unknown> => {
    const handlesError = first instanceof Error;
    const c = handlesError ? (second as Context) : first;
    const exchange: HonoExchange | undefined = findExchange(c);
    // The error must not be lost to a complaint about the scope.
    if (handlesError && (exchange === undefined || exchange.closed)) return defaultAnswer(first, c);
    if (exchange === undefined) throw missingScope(fix);
    if (!exchange.admits()) return c.body(null, 500);

    if (c.error === undefined) exchange.recover();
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
      failedAt.set(c, c.req.routeIndex);
      throw passedOn ? exchange.fail(error) : exchange.failUnlessRecovered(error);
    } finally {
      exchange.settle();
    }
  });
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
