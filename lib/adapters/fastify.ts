import type {
  FastifyError,
  FastifyInstance,
  FastifyPluginCallback,
  FastifyReply as Reply,
  FastifyRequest as Request,
} from 'fastify';
import { token, type DependencyConfigurator, type Key, Scope, type Token } from '../index.js';
import { checkPeer } from '../peers.js';
import { endTransactionThen } from './fastify/end-transaction.js';
import {
  deliverCommitError,
  runHandler,
  runSocketHandler,
  type FastifyExchange,
} from './fastify/run-handler.js';
import { noteSession } from './fastify/session.js';
import { checkHooks, checkRoute } from './fastify/unwrapped.js';
import { isNodeStream } from './http/node-stream.js';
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

checkPeer('scopewire/fastify', 'fastify');

type Args = [request: Request, reply: Reply];

/** The options of {@link requestScope}. */
export type RequestScopeOptions = ScopeOptions<Args>;

/**
 * The key of the request that a scope serves.
 *
 * @example
 * di.addScoped(CurrentUser, { inject: [FastifyRequest], useFactory: (request) => verify(request.headers) });
 */
export const FastifyRequest: Token<Request> = token('FastifyRequest');
export type FastifyRequest = Request;

/**
 * The key of the reply that a scope serves.
 *
 * @example
 * di.addScoped(Cookies, { inject: [FastifyReply] });
 */
export const FastifyReply: Token<Reply> = token('FastifyReply');
export type FastifyReply = Reply;

const fastify: Framework<Args> = {
  keys: [FastifyRequest, FastifyReply],
  describe: ([request]) => `${request.method} ${request.url}`,
  watch: (exchange) =>
    watchResponse(exchange, exchange.args[0].raw, exchange.args[1].raw, deliverCommitError),
};

const fix = 'Put app.register(requestScope(di)) before the routes and hooks that need one.';
const NOT_READY =
  'the routes of any Fastify plugin that has not loaded yet. End the module that is checked with await app.ready().';

/**
 * A plugin that gives each request a scope, commits it before a success response is complete, and
 * closes it once the response is over and the wrapped handlers have settled.
 *
 * @example
 * await app.register(requestScope(di, { setup: (scope, request) => scope.provide(Tenant, request.hostname) }));
 */
export function requestScope(
  di: DependencyConfigurator,
  options: RequestScopeOptions = {},
): FastifyPluginCallback {
  const opener = new ScopeOpener(di, options, fastify);
  const start = (exchange: FastifyExchange, done: (error?: Error) => void): void => {
    const fail = (error: unknown): void => done(exchange.fail(error) as Error);
    try {
      checkHooks(exchange.scope, exchange.args[0].server);
      const started = opener.start(exchange, done);
      if (started instanceof Promise) return void started.catch(fail).then(() => exchange.settle());
    } catch (error) {
      fail(error);
    }
    exchange.settle();
  };
  di.handlers.unchecked.add(NOT_READY);
  const plugin: FastifyPluginCallback = (app, _options, registered) => {
    app.addHook('onReady', (done) => {
      di.handlers.unchecked.delete(NOT_READY);
      done();
    });
    app.addHook('onRoute', (route) => {
      checkRoute(di.root, route);
      // The route's own hooks are among its options.
      for (const option of Object.values(route).flat()) {
        const handler = typeof option === 'function' ? Scope.handlerBehind(option) : undefined;
        if (handler !== undefined) di.handlers.claim(handler, {});
      }
    });
    app.addHook('onRequest', (request, reply, done) => {
      noteSession(request);
      const opened = opener.open([request, reply]);
      if (opened instanceof Promise) void opened.then((exchange) => start(exchange, done), done);
      else start(opened, done);
    });
    app.addHook('onError', (request, _reply, error, done) => {
      findExchange(request)?.fail(error);
      done();
    });
    app.addHook('onSend', (request, _reply, payload, done) => {
      const exchange: FastifyExchange | undefined = findExchange(request);
      if (exchange === undefined) return done();
      // Fastify only logs the error of a stream that has begun.
      if (isNodeStream(payload)) payload.once('error', (error) => exchange.fail(error));
      endTransactionThen(exchange, payload, done);
    });
    registered();
  };
  // The hooks are for the routes beside the plugin, not for a context of its own.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'scopewire',
    [Symbol.for('plugin-meta')]: { name: 'scopewire' },
  });
}

/**
 * The scope of a request.
 *
 * @example
 * const users = await scopeOf(request).resolve(UserService);
 */
export function scopeOf(request: Pick<Request, 'id' | 'originalUrl'>): Scope {
  return scopeFor(request, fix);
}

type Given = [request: Request, reply: Reply];
type Shapes = [request: Pick<Request, 'id' | 'originalUrl'>, reply: Pick<Reply, 'sent'>];
type GivenError = [error: FastifyError, ...Given];
type ErrorShapes = [error: unknown, ...Shapes];
type SocketShapes = [socket: { terminate(): void }, request: Shapes[0]];
type PassedBy<Router> = [
  request: Passed<Router, 0, Shapes[0], Request>,
  reply: Passed<Router, 1, Shapes[1], Reply>,
];
type Result<F> = Promise<F extends (...args: never[]) => infer R ? Awaited<R> : never>;
type Wrapped<F> = (request: Taken<F, 0>, reply: Taken<F, 1>) => Result<F>;
type ErrorHandler = (error: unknown, request: Shapes[0], reply: Shapes[1]) => Promise<unknown>;

/**
 * Injects a handler, an async hook or an error handler from the request's scope. A value that it returns
 * is sent as JSON, unless it has answered.
 *
 * @example
 * app.get('/me', handler(async (request, reply, user = Dependency(CurrentUser)) => user));
 * app.post('/orders', handler(OrderController, 'create'));
 */
export function handler<Expected extends AnyFunction>(
  fn: Lending<Expected, LendEach<PassedBy<Expected>, FastifyInstance> | Lend<GivenError, FastifyInstance>>,
): Expected;
export function handler<F extends AnyFunction>(fn: F & Fitting<F, ErrorShapes, GivenError, 3>): ErrorHandler;
export function handler<C>(controller: Key<C>, method: MethodOf<C, ErrorShapes, GivenError, 3>): ErrorHandler;
export function handler<F extends AnyFunction>(
  fn: F & Fitting<F, SocketShapes, SocketShapes, 2>,
): (socket: Taken<F, 0>, request: Taken<F, 1>) => Promise<void>;
export function handler<C, M extends MethodOf<C, Shapes, Given>>(
  controller: Key<C>,
  method: M,
): Wrapped<C[M]>;
export function handler<F extends AnyFunction>(fn: F & Fitting<F, Shapes, Given>): Wrapped<F>;
export function handler(subject: unknown, method?: PropertyKey): AnyFunction {
  const target = new Target(subject, method, fastify);
  return target.behind(function (this: unknown, ...args: unknown[]): unknown {
    const requestIsFirst = isRequest(args[0]);
    const exchange: FastifyExchange | undefined = findExchange(args[requestIsFirst ? 0 : 1]);
    if (!requestIsFirst && args.length > 2) {
      // The error must not be lost to a complaint about the scope.
      if (exchange === undefined || exchange.closed) throw args[0];
      return runHandler(exchange, target, this, args.with(0, exchange.fail(args[0])));
    }
    if (exchange === undefined) throw missingScope(fix);
    if (!requestIsFirst) return runSocketHandler(exchange, target, this, args);
    // Fastify would go on twice: once for the promise and once for the callback.
    if (target.arity === args.length && typeof args.at(-1) === 'function') {
      throw new TypeError('A hook in handler() cannot take done. Make it async, and return instead.');
    }
    return exchange.admits() ? runHandler(exchange, target, this, args) : exchange.args[1];
  });
}

function isRequest(value: unknown): boolean {
  return typeof value === 'object' && value !== null && 'raw' in value && 'routeOptions' in value;
}
