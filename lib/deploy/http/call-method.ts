import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { handler, scopeOf } from '../../adapters/express.js';
import type { RegisteredType } from '../registered.js';
import { InputRules, type InputRule } from '../routes/input-rules.js';
import { findName, methodsOf } from '../routes/methods.js';
import type { Route } from '../routes/route.js';
import { invalidInput } from '../service-error.js';
import { withValidInput } from '../validation.js';
import { inputOf } from './input.js';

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
  const rules = type?.inputRules ?? new InputRules();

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
    const rule = rules.of(service, name, method);
    const call = (input: unknown): unknown =>
      rule.takesInput ? injected.call(service, input) : injected.call(service);
    const input = inputOf(request);
    refuseReserved(input, rule);
    return { status: 'success', data: await (schema ? withValidInput(schema, input, call) : call(input)) };
  });
}

function refuseReserved(input: object, { reserved }: InputRule): void {
  const given = reserved.filter((field) => Object.hasOwn(input, field));
  if (given.length === 0) return;
  const message = 'The method fills this field itself, with a call for its default. Leave it out.';
  throw invalidInput(given.map((field) => ({ field, message })));
}
