import type { ErrorRequestHandler, NextFunction, Request, RequestHandler, Response } from 'express';
import { token, type DependencyConfigurator, type Key, type Scope, type Token } from '../index.js';
import { checkPeer } from '../peers.js';
import { watchExpressWs } from './express/express-ws.js';
import { makeRoom } from './express/make-room.js';
import { deliverCommitError, raise, runHandler, type ExpressExchange } from './express/run-handler.js';
import { watchLayers } from './express/watch-layers.js';
import type { ScopeOptions } from './http/options.js';
import { findExchange, missingScope, scopeFor, ScopeOpener, type Framework } from './http/scope-opener.js';
import type {
  AnyFunction,
  Fitting,
  Lend,
  LendEach,
  Lending,
  MethodOf,
  Passed,
  Taken,
} from './http/signatures.js';
import { Target } from './http/target.js';
import { watchResponse } from './http/watch-response.js';

checkPeer('scopewire/express', 'express');

type Args = [req: Request, res: Response];

/** The options of {@link requestScope}. */
export type RequestScopeOptions = ScopeOptions<Args>;

/**
 * The key of the request that a scope serves.
 *
 * @example
 * di.addScoped(CurrentUser, { inject: [ExpressRequest], useFactory: (req) => verify(req.get('authorization')) });
 */
export const ExpressRequest: Token<Request> = token('ExpressRequest');
export type ExpressRequest = Request;

/**
 * The key of the response that a scope serves.
 *
 * @example
 * di.addScoped(Cookies, { inject: [ExpressResponse] });
 */
export const ExpressResponse: Token<Response> = token('ExpressResponse');
export type ExpressResponse = Response;

const express: Framework<Args> = {
  keys: [ExpressRequest, ExpressResponse],
  describe: ([req]) => `${req.method} ${req.originalUrl}`,
  watch(exchange) {
    watchResponse(exchange, exchange.args[0], exchange.args[1], deliverCommitError);
    watchExpressWs(exchange);
  },
};

const fix = 'Put app.use(requestScope(di)) before the routes and middleware that need one.';

/**
 * Middleware that gives each request a scope, commits it before a success response is complete, and
 * closes it once the response is over and the wrapped handlers have settled.
 *
 * @example
 * app.use(requestScope(di, { setup: (scope, req) => scope.provide(Tenant, req.hostname) }));
 */
export function requestScope(di: DependencyConfigurator, options: RequestScopeOptions = {}): RequestHandler {
  const opener = new ScopeOpener(di, options, express);
  const start = (exchange: ExpressExchange, next: NextFunction): void => {
    try {
      const started = opener.start(exchange, next);
      if (started instanceof Promise) {
        void started.catch((error) => raise(exchange, error, next)).then(() => exchange.settle());
        return;
      }
    } catch (error) {
      raise(exchange, error, next);
    }
    exchange.settle();
  };
  let isFirstRequest = true;
  return function requestScope(req, res, next) {
    if (isFirstRequest) watchLayers(req.app);
    isFirstRequest = false;
    makeRoom(req, 'complete');
    makeRoom(res, 'sendDate');
    const opened = opener.open([req, res]);
    if (opened instanceof Promise) void opened.then((exchange) => start(exchange, next), next);
    else start(opened, next);
  };
}

/**
 * The scope of a request.
 *
 * @example
 * const users = await scopeOf(req).resolve(UserService);
 */
export function scopeOf(req: Pick<Request, 'originalUrl'>): Scope {
  return scopeFor(req, fix);
}

type Given = [req: Request, res: Response, next: NextFunction];
type Shapes = [req: Pick<Request, 'originalUrl'>, res: { locals: object }, next: AnyFunction];
type GivenError = [error: unknown, ...Given];
type ErrorShapes = [error: unknown, ...Shapes];
type PassedBy<Router> = [
  req: Passed<Router, 0, Shapes[0], Request>,
  res: Passed<Router, 1, Shapes[1], Response>,
  next: NextFunction,
];
type Wrapped<F> = (req: Taken<F, 0>, res: Taken<F, 1>, next: NextFunction) => void;

/**
 * Injects a handler, middleware or error handler from the request's scope. A value that it returns is
 * sent as JSON, unless it has answered or called `next`.
 *
 * @example
 * app.get('/users/:id', handler(async (req, res, users = Dependency(UserService)) => users.find(req.params.id)));
 * app.post('/orders', handler(OrderController, 'create'));
 */
export function handler<Expected extends AnyFunction>(
  fn: Lending<Expected, LendEach<PassedBy<Expected>> | Lend<GivenError>>,
): Expected;
export function handler<F extends AnyFunction>(
  fn: F & Fitting<F, ErrorShapes, GivenError, 4>,
): ErrorRequestHandler;
export function handler<C>(
  controller: Key<C>,
  method: MethodOf<C, ErrorShapes, GivenError, 4>,
): ErrorRequestHandler;
export function handler<C, M extends MethodOf<C, Shapes, Given>>(
  controller: Key<C>,
  method: M,
): Wrapped<C[M]>;
export function handler<F extends AnyFunction>(fn: F & Fitting<F, Shapes, Given>): Wrapped<F>;
export function handler(subject: unknown, method?: PropertyKey): AnyFunction {
  const target = new Target(subject, method, express);
  if (target.arity === 4) {
    return target.behind((error: unknown, req: Request, res: Response, next: NextFunction): void => {
      const exchange: ExpressExchange | undefined = findExchange(req);
      // The error must not be lost to a complaint about the scope.
      if (exchange === undefined || exchange.closed) return next(error);
      exchange.errorHandled = true;
      runHandler(exchange, target, [exchange.failUnlessRecovered(error), req, res, next], next);
    });
  }
  return target.behind((req: Request, res: Response, next: NextFunction): void => {
    const exchange: ExpressExchange | undefined = findExchange(req);
    if (exchange === undefined) return next(missingScope(fix));
    if (!exchange.admits()) return;
    exchange.recover();
    runHandler(exchange, target, [req, res, next], next);
  });
}
