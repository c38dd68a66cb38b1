// What runs before a route, a proxy or a mount: the request's scope, and the middleware in it.
import type { Request, RequestHandler } from 'express';
import { scopeOf } from '../../adapters/express.js';
import type { Mount, ReverseProxy } from '../plan/gateway.js';
import type { Endpoint } from '../plan/listeners.js';
import type { Callers } from '../remote/caller.js';
import { expressPath } from '../routes/path.js';
import { restoreValues } from './input.js';

export interface GuardContext {
  readonly openScope: RequestHandler;
  readonly middlewares: ReadonlyMap<string, readonly RequestHandler[]>;
  /** Undefined when no service is remote: on Node 20 its storage slows every `await` in the process. */
  readonly callers: Callers | undefined;
}

const SCOPED = Symbol('scoped');

export function guardsOf(endpoint: Endpoint, context: GuardContext): RequestHandler[] {
  const isGenerated = endpoint.kind === 'route' && !endpoint.handler;
  return [
    (request: Request & { [SCOPED]?: true }, response, next) => {
      if (isGenerated) restoreValues(request, endpoint.segments);
      // A route may pass its request on to another, which carries on in the same scope.
      if (request[SCOPED]) return next();
      request[SCOPED] = true;
      return context.openScope(request, response, next);
    },
    ...endpoint.middlewares
      .flatMap(({ text }) => context.middlewares.get(text)!)
      .map((each) => (each.length > 3 ? each : asCaller(each, context))),
  ];
}

/** Makes the remote calls of a handler on behalf of its request. */
export function asCaller(inner: RequestHandler, { callers }: GuardContext): RequestHandler {
  if (!callers) return inner;
  return (request, response, next) =>
    callers.run({ scope: scopeOf(request), headers: request.headers }, () => inner(request, response, next));
}

/** Puts a proxy or a mount behind its app's middleware, which sees the whole path as it does before a route. */
export async function guarded(
  endpoint: ReverseProxy | Mount,
  serve: RequestHandler,
  context: GuardContext,
): Promise<RequestHandler> {
  if (endpoint.middlewares.length === 0) return serve;
  const { default: express } = await import('express');
  const mounted = express.Router().use(expressPath(endpoint.segments), serve);
  // As a route, so that `next('route')` skips what is guarded, and not only the rest of one middleware.
  const chain = express.Router().all(/^/, guardsOf(endpoint, context), mounted);
  return (request, response, next) => {
    const { url, baseUrl } = request;
    Object.assign(request, { url: request.originalUrl, baseUrl: '' });
    chain(request, response, (error?: unknown) => {
      Object.assign(request, { url, baseUrl });
      next(error);
    });
  };
}
