import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { handler, scopeOf } from '../../adapters/express.js';
import { inputHazard } from '../plan/exposure.js';
import type { Plan } from '../plan/plan.js';
import { inputConflict } from '../plan/request-hazards.js';
import { InputRules, type InputRule } from '../routes/input-rules.js';
import { findName, methodsOf } from '../routes/methods.js';
import type { Route, Router } from '../routes/route.js';
import { invalidInput } from '../service-error.js';
import { withValidInput } from '../validation.js';
import { inputOf } from './input.js';

/** The handler of a generated route: calls the method in the request's scope, and returns the reply. */
export function callMethod(
  route: Route,
  { name: serviceName, unchecked }: Router,
  plan: Plan,
): RequestHandler {
  const { hazards } = plan.catalog;
  const planned = plan.services.get(serviceName)!;
  const { type } = planned;
  const at = type?.at ?? route.at;
  const inputs = type?.inputs ?? {};
  const schemaName = findName(route.name, Object.keys(inputs));
  const schema = schemaName === undefined ? undefined : inputs[schemaName];
  const rules = type?.inputRules ?? new InputRules();
  const pathFields = route.segments.flatMap(({ kind, text }) => (kind === 'literal' ? [] : text));

  const onConflicts = (fields: readonly string[]): void => {
    if (hazards.strict)
      refuse([...new Set(fields)], 'This has different values in the query, the body or the path. Send one.');
    hazards.warn(inputConflict(planned));
  };

  return handler(async (request: Request, _response: Response, next: NextFunction) => {
    const scope = scopeOf(request);
    const service = await scope.resolve<Record<string, unknown>>(serviceName);
    const name = unchecked ? findName(route.name, methodsOf(service)) : route.name;
    const method = name === undefined ? undefined : service[name];
    if (name === undefined || typeof method !== 'function') {
      if (route.tentative) return next('route');
      throw new TypeError(`Service "${serviceName}" has no method "${route.name}" for its route to call.`);
    }

    const injected = scope.resolveSync(method as (input?: unknown) => unknown);
    const rule = rules.of(service, name, method, pathFields);
    // A service that is built for each request may not have been seen at the start.
    if (rule.doubt) hazards.warn(inputHazard(serviceName, name, rule.doubt, at));
    const call = (input: unknown): unknown =>
      rule.takesInput ? injected.call(service, input) : injected.call(service);
    const { input, conflicts } = inputOf(request);
    if (conflicts.length > 0 && !type?.allowInputConflicts) onConflicts(conflicts);
    checkFields(input, rule);
    return { status: 'success', data: await (schema ? withValidInput(schema, input, call) : call(input)) };
  });
}

function checkFields(input: object, { reserved, only }: InputRule): void {
  const given = reserved.filter((field) => Object.hasOwn(input, field));
  refuse(given, 'The method fills this field itself, with a call for its default. Leave it out.');
  const unknown = only ? Object.keys(input).filter((field) => !only.includes(field)) : [];
  refuse(unknown, 'The method is not known to take this field.');
}

function refuse(fields: readonly string[], message: string): void {
  if (fields.length > 0) throw invalidInput(fields.map((field) => ({ field, message })));
}
