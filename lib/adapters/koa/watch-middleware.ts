import type { Context, Middleware, Next } from 'koa';
import { findExchange } from '../http/scope-opener.js';

const watchers = new WeakSet<Middleware>();

/**
 * Wraps the application's middleware below `scoping`, so that the scope hears of an error that one throws and
 * another catches. Koa tells nobody of those, and reads its list of middleware anew for each request.
 */
export function watchMiddleware(list: Middleware[], scoping: Middleware): void {
  // What the very next middleware throws comes straight to `scoping`.
  for (let i = list.indexOf(scoping) + 2; i < list.length; i++) {
    if (!watchers.has(list[i]!)) watchers.add((list[i] = watched(list[i]!)));
  }
}

function watched(middleware: Middleware): Middleware {
  const watcher = async (ctx: Context, next: Next): Promise<unknown> => {
    findExchange(ctx)?.recover();
    try {
      return await middleware(ctx, next);
    } catch (error) {
      findExchange(ctx)?.failUnlessRecovered(error);
      throw error;
    }
  };
  // Tools read a middleware's name, and the `router` of a router's.
  return Object.defineProperty(Object.assign(watcher, middleware), 'name', { value: middleware.name });
}
