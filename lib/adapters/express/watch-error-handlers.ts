import type { NextFunction, Request, Response } from 'express';
import { findExchange } from '../http/scope-opener.js';
import { isError } from './run-handler.js';

/** Express's private record of one handler in a router or a route. */
interface Layer {
  name: string;
  handle: Function;
}

type HandleError = (this: Layer, error: unknown, req: Request, res: Response, next: NextFunction) => unknown;
type Router = { stack?: Layer[] };

const watched = new WeakSet<object>();

/**
 * Lets a request's scope hear that an error handler is answering, or has gone on with `next()`. Express tells
 * nobody of either, so this wraps the one method by which all its routers call them. Other requests pass through.
 */
export function watchErrorHandlers(app: { _router?: Router; router?: Router } | undefined): void {
  // The `router` of Express 4 throws.
  const layer = (app?._router ?? app?.router)?.stack?.[0];
  const prototype: Record<string, HandleError> | undefined = layer && Object.getPrototypeOf(layer);
  const name = ['handleError', 'handle_error'].find((each) => prototype?.[each]);
  if (prototype === undefined || name === undefined || watched.has(prototype)) return;
  watched.add(prototype);
  const handleError = prototype[name]!;
  prototype[name] = function (error, req, res, next) {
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
