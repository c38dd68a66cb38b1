import type { NextFunction, Request, Response } from 'express';
import type { Exchange } from '../http/exchange.js';
import { giveUp } from '../http/response-reset.js';
import type { Target } from '../http/target.js';
import { watchAssignment } from '../http/watch-assignment.js';

export type ExpressExchange = Exchange<[req: Request, res: Response]>;

/** Runs a wrapped handler, whose `args` end with `next`, and sends what it returns. */
export function runHandler(
  exchange: ExpressExchange,
  target: Target,
  args: unknown[],
  next: NextFunction,
): void {
  const res = exchange.args[1];
  const handlesError = args.length === 4;
  let passedOn = false;
  let raised: unknown;
  const fail = (error: unknown): void => {
    if (raised !== undefined && raised === error) return;
    // The handlers after it are on their way already, so one that starts now has recovered from nothing.
    if (passedOn) exchange.fail(error);
    raise(exchange, (raised = error), next);
  };
  if (target.takes(args.length - 1)) {
    const passOn = (signal?: unknown): void => {
      exchange.next = undefined;
      exchange.errorHandled = false;
      if (isError(signal)) {
        fail(signal);
        passedOn = true;
        return;
      }
      passedOn = true;
      if (handlesError) exchange.recover();
      next(signal);
    };
    args[args.length - 1] = passOn;
  }

  exchange.begin();
  exchange.next = next;
  target.call(exchange, undefined, args).then(
    (value) => {
      try {
        // `res.status(…)` and `stream.pipe(res)` return the response itself.
        if (value !== undefined && value !== res && !passedOn && !res.headersSent) res.json(value);
      } catch (error) {
        fail(error);
      }
      exchange.settle();
    },
    (error) => {
      fail(error);
      exchange.settle();
    },
  );
}

/** Whether Express takes this argument of `next` for an error. */
export function isError(signal: unknown): boolean {
  return Boolean(signal) && signal !== 'route' && signal !== 'router';
}

/** Fails the request, and sends the error down Express's chain with the scope still open. */
export function raise(exchange: ExpressExchange, thrown: unknown, next: (error: unknown) => void): void {
  const error = exchange.failUnlessRecovered(thrown);
  const route = (): void => {
    exchange.next = undefined;
    // Express enters no route while it has an error to pass on.
    watchAssignment(exchange.args[0], 'route', () => exchange.recover());
    next(error);
    afterRouting(exchange.args[0], () => exchange.settle());
  };
  exchange.begin();
  const releasing = exchange.gate?.releasing;
  if (releasing === undefined) return route();
  // Express breaks the connection for an error after the answer, so a committed answer leaves first.
  void releasing.then((released) => {
    if (released) return route();
    exchange.report(error);
    exchange.settle();
  });
}

export function deliverCommitError(exchange: ExpressExchange, error: unknown): void {
  const [req, res] = exchange.args;
  const next = exchange.next ?? req.next;
  if (next === undefined) {
    giveUp(res);
    return exchange.report(error);
  }
  const { session } = req as { session?: { reload?: (done: () => void) => void } };
  if (typeof session?.reload !== 'function' || res.headersSent) return raise(exchange, error, next);
  // express-session would save the request's changes with the error response, under a cookie that the client may have.
  exchange.begin();
  void new Promise<void>((resolve) => session.reload!(resolve))
    .catch((failure: unknown) => exchange.report(failure))
    .then(() => {
      raise(exchange, error, next);
      exchange.settle();
    });
}

// An error takes a turn of the event loop to leave each router, and each gives `req.next` back.
function afterRouting(req: Request, done: () => void): void {
  const { next } = req;
  setImmediate(() => (req.next === next ? done() : afterRouting(req, done)));
}
