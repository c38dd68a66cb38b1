import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { handler, scopeOf } from '../../adapters/express.js';
import type { RegisteredType } from '../registered.js';
import { findName, methodsOf } from '../routes/methods.js';
import type { Route } from '../routes/route.js';
import { withValidInput } from '../validation.js';
import { inputOf } from './input.js';
import { takesInput } from './takes-input.js';

/** The handler of a generated route: calls the method in the request's scope, and returns the reply. */
export function callMethod(
  serviceName: string,
  type: RegisteredType | undefined,
  route: Route,
  checked: boolean,
): RequestHandler {
  const inputs = type?.inputs ?? {};
  const schemaName = findName(route.name, Object.keys(inputs));
  const schema = schemaName === undefined ? undefined : inputs[schemaName];

  return handler(async (request: Request, _response: Response, next: NextFunction) => {
    const scope = scopeOf(request);
    const service = await scope.resolve<Record<string, unknown>>(serviceName);
    const name = checked ? route.name : findName(route.name, methodsOf(service));
    const method = name === undefined ? undefined : service[name];
    if (name === undefined || typeof method !== 'function') {
      if (route.tentative) return next('route');
      throw new TypeError(`Service "${serviceName}" has no method "${route.name}" for its route to call.`);
    }

    const injected = scope.resolveSync(method as (input?: unknown) => unknown);
    const call = (input: unknown): unknown =>
      takesInput(service, name, method) ? injected.call(service, input) : injected.call(service);
    const input = inputOf(request);
    return { status: 'success', data: await (schema ? withValidInput(schema, input, call) : call(input)) };
  });
}
