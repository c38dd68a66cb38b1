import type { Context, Middleware, Next } from 'koa';
import { token, type DependencyConfigurator, type Key, type Scope, type Token } from '../index.js';
import { checkPeer } from '../peers.js';
import type { ScopeOptions } from './http/options.js';
import { findExchange, missingScope, scopeFor, ScopeOpener, type Framework } from './http/scope-opener.js';
import type { AnyFunction, Fitting, LendEach, Lending, MethodOf, Passed, Taken } from './http/signatures.js';
import { Target } from './http/target.js';
import { watchResponse } from './http/watch-response.js';
import { answerWith, commitAnswer, failAnswer, type KoaExchange } from './koa/answer.js';
import { noteSession } from './koa/session.js';
import { checkMatched, countMiddleware, selfWatching, watchMiddleware } from './koa/watch-middleware.js';

checkPeer('scopewire/koa', 'koa');

type Args = [ctx: Context];

/** The options of {@link requestScope}. */
export type RequestScopeOptions = ScopeOptions<Args>;

/**
 * The key of the context that a scope serves.
 *
 * @example
 * di.addScoped(CurrentUser, { inject: [KoaContext], useFactory: (ctx) => verify(ctx.get('authorization')) });
 */
export const KoaContext: Token<Context> = token('KoaContext');
export type KoaContext = Context;

const koa: Framework<Args> = {
  keys: [KoaContext],
  describe: ([ctx]) => `${ctx.method} ${ctx.originalUrl}`,
  watch: (exchange) =>
    watchResponse(exchange, exchange.args[0].req, exchange.args[0].res, deliverCommitError),
};

function deliverCommitError({ args: [ctx] }: KoaExchange, error: unknown): void {
  ctx.onerror(error as Error);
}

const fix = 'Put app.use(requestScope(di)) before the routes and middleware that need one.';

/**
 * Middleware that gives each request a scope, commits it before a success response is complete, and
 * closes it once the response is over and the middleware below has settled.
 *
 * @example
 * app.use(requestScope(di, { setup: (scope, ctx) => scope.provide(Tenant, ctx.hostname) }));
 */
export function requestScope(di: DependencyConfigurator, options: RequestScopeOptions = {}): Middleware {
  const opener = new ScopeOpener(di, options, koa);
  let watchedList: Middleware[] | undefined;
  let watchedCount = 0;
  return async function requestScope(ctx, next) {
    const { middleware } = ctx.app;
    const count = countMiddleware(middleware);
    if (middleware !== watchedList || count !== watchedCount) {
      watchMiddleware((watchedList = middleware), requestScope);
      watchedCount = count;
    }
    const opened = opener.open([ctx]);
    const exchange = opened instanceof Promise ? await opened : opened;
    try {
      noteSession(ctx);
      checkMatched(exchange.scope, ctx);
      await opener.start(exchange, next);
      if (exchange.owesCommit) await commitAnswer(exchange);
      else if (exchange.failed) exchange.forgoCommit();
    } catch (error) {
      throw failAnswer(exchange, error);
    } finally {
      exchange.settle();
    }
  };
}

/**
 * The scope of a request.
 *
 * @example
 * const users = await scopeOf(ctx).resolve(UserService);
 */
export function scopeOf(ctx: Pick<Context, 'req' | 'app'>): Scope {
  return scopeFor(ctx, fix);
}

type Given = [ctx: Context, next: Next];
type Shapes = [ctx: Pick<Context, 'req' | 'originalUrl'>, next: AnyFunction];
type Wrapped<F> = (ctx: Taken<F, 0>, next: Next) => Promise<void>;

/**
 * Injects a handler or middleware from the request's scope. A value that it returns is sent as JSON,
 * unless it has answered or called `next`.
 *
 * @example
 * router.get('/users/:id', handler(async (ctx, users = Dependency(UserService)) => users.find(ctx.params.id)));
 * router.post('/orders', handler(OrderController, 'create'));
 */
export function handler<Expected extends AnyFunction>(
  fn: Lending<Expected, LendEach<[ctx: Passed<Expected, 0, Shapes[0], Context>, next: Next]>>,
): Expected;
export function handler<C, M extends MethodOf<C, Shapes, Given>>(
  controller: Key<C>,
  method: M,
): Wrapped<C[M]>;
export function handler<F extends AnyFunction>(fn: F & Fitting<F, Shapes, Given>): Wrapped<F>;
export function handler(subject: unknown, method?: PropertyKey): Middleware {
  const target = new Target(subject, method, koa);
  const middleware = selfWatching(async (ctx, next) => {
    const exchange: KoaExchange | undefined = findExchange(ctx);
    if (exchange === undefined) throw missingScope(fix);
    if (!exchange.admits()) return;

    exchange.recover();
    noteSession(ctx);
    const { body } = ctx.response;
    let passedOn = false;
    const args = target.takes(1) ? [ctx, () => ((passedOn = true), passOn(exchange, next))] : [ctx];
    exchange.begin();
    try {
      const value = await target.call(exchange, undefined, args);
      if (value === undefined || passedOn || ctx.response.body !== body) return;
      if (ctx.respond !== false && !ctx.res.headersSent) answerWith(ctx, value);
    } catch (error) {
      throw exchange.failUnlessRecovered(error);
    } finally {
      exchange.settle();
    }
  });
  return target.behind(middleware);
}

/** Calls `next` for wrapped middleware, which may catch what the handlers below throw. */
async function passOn(exchange: KoaExchange, next: Next): Promise<unknown> {
  exchange.recover();
  try {
    return await next();
  } catch (error) {
    exchange.failUnlessRecovered(error);
    exchange.errorHandled = true;
    throw error;
  }
}
