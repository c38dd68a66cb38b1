import { parse } from 'node:querystring';
import type { Express, RequestHandler } from 'express';
import { handler } from '../../adapters/express.js';
import type { HttpMethod } from '../definitions.js';
import type { ReverseProxy } from '../plan/gateway.js';
import { endpointsOf, type Endpoint, type Listener } from '../plan/listeners.js';
import type { Plan } from '../plan/plan.js';
import { SET_TRUST } from '../plan/request-hazards.js';
import { expressPath, matches } from '../routes/path.js';
import type { Route, Router } from '../routes/route.js';
import { callMethod } from './call-method.js';
import { notFound, replyWithError, type Report } from './errors.js';
import { dropUntrusted } from './forwarded.js';
import { asCaller, guarded, guardsOf, type GuardContext } from './guards.js';
import { hasBody } from './input.js';
import { mount } from './mount.js';
import { addProbes, type Status } from './probes.js';
import { reverseProxy } from './proxy.js';

/** What the listeners of one server share. */
export interface Shared extends GuardContext {
  readonly plan: Plan;
  readonly report: Report;
}

/** An app that answers its probes, which needs nothing built. */
export async function createApp({ probes }: Listener, { settings }: Plan, status: Status): Promise<Express> {
  const { default: express } = await import('express');
  const app = express();
  app.disable('x-powered-by');
  // Express's own parser silently drops what follows the thousandth key; the limit on headers bounds this one.
  app.set('query parser', (query: string | null) => parse(query ?? '', '&', '=', { maxKeys: 0 }));
  addProbes(app, probes, status);
  if (settings.trustProxy !== undefined) {
    app.set('trust proxy', settings.trustProxy);
    app.use((request, _response, next) => {
      dropUntrusted(request);
      next();
    });
  }
  return app;
}

/** Adds the routes, proxies and mounts. `closed` is aborted once the listener has drained. */
export async function addEndpoints(
  app: Express,
  listener: Listener,
  shared: Shared,
  closed: AbortSignal,
): Promise<void> {
  const { default: express } = await import('express');
  const { plan, report } = shared;
  const parseBody = express.json({ limit: plan.settings.bodyLimit, strict: false, type: ['json', '+json'] });
  const endpoints = endpointsOf(listener);
  const optionsRoutes = endpoints.filter(({ verb }) => verb === 'OPTIONS');

  for (const endpoint of endpoints) {
    const path = expressPath(endpoint.segments);
    if (endpoint.kind === 'route') {
      const guards = guardsOf(endpoint, shared);
      const route = app.route(path);
      route[endpoint.verb.toLowerCase() as Lowercase<HttpMethod>](
        guards,
        serveRoute(endpoint, parseBody, shared),
      );
      if (endpoint.verb !== 'OPTIONS')
        route.options(onlyPreflights(endpoint, optionsRoutes), guards, noContent);
    } else if (endpoint.kind === 'proxy') {
      const proxy = await reverseProxy(endpoint, plan.hops, closed);
      if (plan.catalog.hazards.strict && plan.settings.trustProxy === undefined)
        app.use(path, trustNoProxy(endpoint, plan));
      app.use(path, await guarded(endpoint, proxy, shared));
    } else {
      app.use(path, await guarded(endpoint, await mount(endpoint, report), shared));
    }
  }
  app.use(notFound, replyWithError(plan, report));
}

/** The body is read after the middleware, so a request that is turned away costs no parsing. */
function serveRoute(
  route: Route & { router: Router },
  parseBody: RequestHandler,
  shared: Shared,
): RequestHandler {
  const serve = asCaller(
    route.handler ? handler(route.handler) : callMethod(route, route.router, shared.plan),
    shared,
  );
  return (request, response, next) => {
    if (!hasBody(request)) return serve(request, response, next);
    return parseBody(request, response, (error?: unknown) =>
      error ? next(error) : serve(request, response, next),
    );
  };
}

/** Lets through a browser's question about this route's verb, unless a route of the application's own answers it. */
function onlyPreflights({ verb }: Route, optionsRoutes: readonly Endpoint[]): RequestHandler {
  return ({ headers, path }, _response, next) => {
    const asked = headers['access-control-request-method'];
    const isAsked = asked === verb || (asked === 'HEAD' && verb === 'GET');
    const segments = path.split('/').filter(Boolean);
    next(
      isAsked && !optionsRoutes.some((route) => matches(route, 'OPTIONS', segments)) ? undefined : 'route',
    );
  };
}

/** For middleware that sets its headers and passes on. Without them, this allows a browser nothing. */
const noContent: RequestHandler = (_request, response) => void response.status(204).end();

/** With no `trust_proxy`, routes get the forwarding headers as they came, but a proxy's target would believe them. */
function trustNoProxy({ at, written }: ReverseProxy, { catalog }: Plan): RequestHandler {
  const message = `A request had X-Forwarded-* headers, which anyone can send, so this proxy did not pass them on. ${SET_TRUST}`;
  return (request, _response, next) => {
    if (dropUntrusted(request))
      catalog.hazards.warn({ at, code: 'UNTRUSTED_PROXY', path: [written.prefix], message });
    next();
  };
}
