import type { NextFunction, Request, Response } from 'express';
import { Scope } from '../../index.js';
import { findExchange } from '../http/scope-opener.js';
import { type ExpressExchange, isError, raise } from './run-handler.js';

/** Express's private record of one handler in a router or a route. */
interface Layer {
  name: string;
  handle: Function;
}

type HandleRequest = (this: Layer, req: Request, res: Response, next: NextFunction) => unknown;
type HandleError = (this: Layer, error: unknown, req: Request, res: Response, next: NextFunction) => unknown;
type Router = { stack?: Layer[] };

const watched = new WeakSet<object>();

/** Wraps the two methods by which all of Express's routers call handlers. Requests with no scope pass through. */
export function watchLayers(app: { _router?: Router; router?: Router } | undefined): void {
  // The `router` of Express 4 throws.
  const layer = (app?._router ?? app?.router)?.stack?.[0];
  const prototype = layer && Object.getPrototypeOf(layer);
  if (!prototype || watched.has(prototype)) return;
  watched.add(prototype);
  const wrap = <F>(names: string[], wrapper: (method: F) => F): void => {
    const name = names.find((each) => prototype[each]);
    if (name !== undefined) prototype[name] = wrapper(prototype[name]);
  };
  wrap(['handleRequest', 'handle_request'], checkingWrapped);
  wrap(['handleError', 'handle_error'], watchingErrorHandler);
}

/** Reports a function that has a Dependency() marker and no `handler()` around it, before it would run. */
function checkingWrapped(handleRequest: HandleRequest): HandleRequest {
  return function (req, res, next) {
    const exchange: ExpressExchange | undefined = findExchange(req);
    if (exchange !== undefined && Scope.skipsMarker(this.handle, 3)) {
      try {
        exchange.scope.reportUnwrapped(this.handle, req.route?.path);
      } catch (error) {
        return raise(exchange, error, next);
      }
    }
    return handleRequest.call(this, req, res, next);
  };
}

/** Lets the scope hear that an error handler is answering, or has gone on with `next()`. Express tells nobody of either. */
function watchingErrorHandler(handleError: HandleError): HandleError {
  return function (error, req, res, next) {
    const exchange = this.handle.length === 4 ? findExchange(req) : undefined;
    if (exchange === undefined) return handleError.call(this, error, req, res, next);
    exchange.errorHandler = this.name;
    return handleError.call(this, error, req, res, (signal?: unknown) => {
      exchange.errorHandler = undefined;
      if (!isError(signal)) exchange.recover();
      next(signal);
    });
  };
}
