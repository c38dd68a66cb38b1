import type { Context, Middleware, Next } from 'koa';
import { Scope } from '../../index.js';
import { findExchange } from '../http/scope-opener.js';
import { noteSession } from './session.js';

/** A route of `@koa/router`. */
interface Route {
  path?: string;
  methods?: string[];
  stack?: Middleware[];
}

/** The middleware of a router. */
interface Routing {
  router?: { stack?: Route[] };
}

/** Each watcher, with the middleware that it stands for. */
const watchers = new WeakMap<Middleware, Middleware>();

/**
 * Wraps the application's middleware below `scoping`, and that of its routers, so that the scope hears of an error
 * that one throws and another catches, and of one that lacks its `handler`. Koa reads its lists anew for each request.
 */
export function watchMiddleware(list: Middleware[], scoping: Middleware): void {
  const next = list.indexOf(scoping) + 1;
  for (const { router } of list.slice(next) as Routing[]) {
    if (Array.isArray(router?.stack))
      for (const { stack, path } of router.stack) watchFrom(stack ?? [], 0, path);
  }
  // What the very next middleware throws comes straight to `scoping`.
  watchFrom(list, Scope.skipsMarker(list[next], 2) ? next : next + 1);
}

/** Changes when middleware or a route is added. */
export function countMiddleware(list: Middleware[]): number {
  let count = list.length;
  for (const { router } of list as Routing[]) count += router?.stack?.length ?? 0;
  return count;
}

/**
 * Reports the matched routes' middleware that has a Dependency() marker and no `handler()`. A router with
 * `requestScope` inside it may have made this request's chain before there were watchers.
 */
export function checkMatched(scope: Scope, { matched, method }: Context): void {
  if (!Array.isArray(matched)) return;
  for (const route of matched as (Route | undefined)[]) {
    if (!Array.isArray(route?.stack) || (route.methods?.length && !route.methods.includes(method))) continue;
    for (const entry of route.stack) {
      const middleware = watchers.get(entry) ?? entry;
      if (Scope.skipsMarker(middleware, 2)) scope.reportUnwrapped(middleware, route.path);
    }
  }
}

/** Marks middleware that tells the scope of its errors by itself, so that it gets no watcher. */
export function selfWatching(watcher: Middleware, middleware = watcher): Middleware {
  watchers.set(watcher, middleware);
  return watcher;
}

function watchFrom(list: Middleware[], start: number, path?: string): void {
  for (let i = start; i < list.length; i++) if (!watchers.has(list[i]!)) list[i] = watched(list[i]!, path);
}

function watched(middleware: Middleware, path: string | undefined): Middleware {
  const isUnwrapped = Scope.skipsMarker(middleware, 2);
  const watcher = selfWatching(async (ctx: Context, next: Next): Promise<unknown> => {
    findExchange(ctx)?.recover();
    noteSession(ctx);
    try {
      if (isUnwrapped) findExchange(ctx)?.scope.reportUnwrapped(middleware, path);
      return await middleware(ctx, next);
    } catch (error) {
      findExchange(ctx)?.failUnlessRecovered(error);
      throw error;
    }
  }, middleware);
  // Tools read a middleware's name, and the `router` of a router's.
  return Object.defineProperty(Object.assign(watcher, middleware), 'name', { value: middleware.name });
}
