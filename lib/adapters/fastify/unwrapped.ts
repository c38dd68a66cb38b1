// Finds the handlers and hooks that have a Dependency() marker, and are not wrapped in `handler()`.
import type { FastifyInstance, RouteOptions } from 'fastify';
import { Scope } from '../../index.js';

/** How many arguments Fastify passes, by the name of a hook or of a route's option. */
const ARGUMENT_COUNTS = {
  handler: 2,
  errorHandler: 3,
  onRequest: 3,
  preParsing: 4,
  preValidation: 3,
  preHandler: 3,
  preSerialization: 4,
  onSend: 4,
  onError: 4,
  onResponse: 3,
  onTimeout: 3,
  onRequestAbort: 2,
};

const byInstance = new WeakMap<FastifyInstance, Function[]>();

/** Gives a route that has such a function a first hook, which reports it. */
export function checkRoute(scope: Scope, route: RouteOptions): void {
  const { url, onRequest = [] } = route;
  const unwrapped = unwrappedIn(route);
  if (unwrapped.length === 0) return;
  const report = async (): Promise<void> => unwrapped.forEach((fn) => scope.reportUnwrapped(fn, url));
  route.onRequest = [report, onRequest].flat();
}

/** Reports those from `addHook`, which Fastify shows only in a private list. That is final by the first request. */
export function checkHooks(scope: Scope, app: FastifyInstance): void {
  let unwrapped = byInstance.get(app);
  if (unwrapped === undefined) {
    const hooks = Object.getOwnPropertySymbols(app).find((key) => key.description === 'fastify.hooks');
    byInstance.set(app, (unwrapped = hooks ? unwrappedIn(Reflect.get(app, hooks)) : []));
  }
  for (const fn of unwrapped) scope.reportUnwrapped(fn);
}

function unwrappedIn(functions: object): Function[] {
  return Object.entries(ARGUMENT_COUNTS).flatMap(([name, count]) =>
    [Reflect.get(functions, name)].flat().filter((fn) => Scope.skipsMarker(fn, count)),
  );
}
