import type { Context, Middleware, Next } from 'koa';
import { findExchange } from '../http/scope-opener.js';
import { noteSession } from './session.js';

/** The middleware of `@koa/router`, with the list of each of its routes. */
interface Routing {
  router?: { stack?: { stack?: Middleware[] }[] };
}

const watchers = new WeakSet<Middleware>();

/**
 * Wraps the application's middleware below `scoping`, and that of its routers, so that the scope hears of an error
 * that one throws and another catches. Koa tells nobody of those, and reads its lists anew for each request.
 */
export function watchMiddleware(list: Middleware[], scoping: Middleware): void {
  const next = list.indexOf(scoping) + 1;
  for (const { router } of list.slice(next) as Routing[]) {
    if (Array.isArray(router?.stack)) for (const { stack } of router.stack) watchFrom(stack ?? [], 0);
  }
  // What the very next middleware throws comes straight to `scoping`.
  watchFrom(list, next + 1);
}

/** For middleware that tells the scope of its errors by itself. */
export function selfWatching(middleware: Middleware): Middleware {
  watchers.add(middleware);
  return middleware;
}

function watchFrom(list: Middleware[], start: number): void {
  for (let i = start; i < list.length; i++) if (!watchers.has(list[i]!)) list[i] = watched(list[i]!);
}

function watched(middleware: Middleware): Middleware {
  const watcher = selfWatching(async (ctx: Context, next: Next): Promise<unknown> => {
    findExchange(ctx)?.recover();
    noteSession(ctx);
    try {
      return await middleware(ctx, next);
    } catch (error) {
      findExchange(ctx)?.failUnlessRecovered(error);
      throw error;
    }
  });
  // Tools read a middleware's name, and the `router` of a router's.
  return Object.defineProperty(Object.assign(watcher, middleware), 'name', { value: middleware.name });
}
