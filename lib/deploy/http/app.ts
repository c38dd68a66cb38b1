import { parse } from 'node:querystring';
import type { Express, Request, RequestHandler } from 'express';
import { handler, scopeOf } from '../../adapters/express.js';
import type { HttpMethod } from '../definitions.js';
import { endpointsOf, type Listener } from '../plan/listeners.js';
import type { Plan } from '../plan/plan.js';
import type { Callers } from '../remote/caller.js';
import { expressPath } from '../routes/path.js';
import type { Route, Router } from '../routes/route.js';
import { callMethod } from './call-method.js';
import { notFound, replyWithError, type Report } from './errors.js';
import { hasBody, restoreValues } from './input.js';
import { mount } from './mount.js';
import { reverseProxy } from './proxy.js';

/** What the listeners of one server share. */
export interface Shared {
  readonly plan: Plan;
  readonly openScope: RequestHandler;
  readonly middlewares: ReadonlyMap<string, readonly RequestHandler[]>;
  /** Undefined when no service is remote: on Node 20 its storage slows every `await` in the process. */
  readonly callers: Callers | undefined;
  readonly report: Report;
}

/** `closed` is aborted once the listener has drained. */
export async function createApp(listener: Listener, shared: Shared, closed: AbortSignal): Promise<Express> {
  const { default: express } = await import('express');
  const app = express();
  app.disable('x-powered-by');
  // Express's own parser silently drops what follows the thousandth key; the limit on headers bounds this one.
  app.set('query parser', (query: string | null) => parse(query ?? '', '&', '=', { maxKeys: 0 }));
  const parseBody = express.json({
    limit: shared.plan.settings.bodyLimit,
    strict: false,
    type: ['json', '+json'],
  });

  for (const endpoint of endpointsOf(listener)) {
    const path = expressPath(endpoint.segments);
    if (endpoint.kind === 'route') {
      const verb = endpoint.verb.toLowerCase() as Lowercase<HttpMethod>;
      app[verb](path, routeHandlers(endpoint, endpoint.router, parseBody, shared));
    } else if (endpoint.kind === 'proxy') {
      app.use(path, await reverseProxy(endpoint, closed));
    } else {
      app.use(path, await mount(endpoint, shared.report));
    }
  }
  return app.use(notFound, replyWithError(shared.report));
}

const SCOPED = Symbol('scoped');

/** The body is read after the middleware, so a request that is turned away costs no parsing. */
function routeHandlers(
  route: Route,
  router: Router,
  parseBody: RequestHandler,
  shared: Shared,
): RequestHandler[] {
  const { plan, openScope, callers } = shared;
  const asCaller = (inner: RequestHandler): RequestHandler => {
    if (!callers) return inner;
    return (request, response, next) =>
      callers.run({ scope: scopeOf(request), headers: request.headers }, () =>
        inner(request, response, next),
      );
  };
  const serve = asCaller(
    route.handler
      ? handler(route.handler)
      : callMethod(router.name, plan.services.get(router.name)?.type, route, router.unchecked === undefined),
  );

  return [
    (request: Request & { [SCOPED]?: true }, response, next) => {
      if (!route.handler) restoreValues(request, route.segments);
      // A route may pass its request on to another, which carries on in the same scope.
      if (request[SCOPED]) return next();
      request[SCOPED] = true;
      return openScope(request, response, next);
    },
    ...route.middlewares
      .flatMap(({ text }) => shared.middlewares.get(text)!)
      .map((each) => (each.length > 3 ? each : asCaller(each))),
    (request, response, next) => {
      if (!hasBody(request)) return serve(request, response, next);
      return parseBody(request, response, (error?: unknown) =>
        error ? next(error) : serve(request, response, next),
      );
    },
  ];
}
