import type { ErrorRequestHandler, Request, RequestHandler } from 'express';
import { DependencyError } from '../../index.js';
import type { Plan } from '../plan/plan.js';
import { externalError } from '../plan/request-hazards.js';
import { externalSourceOf } from '../remote/reply.js';
import { codeOf, isErrorStatus, phraseOf, ServiceError } from '../service-error.js';

/** Takes an error that the reply does not tell the whole of. */
export type Report = (error: unknown) => void;

export const notFound: RequestHandler = (_request, _response, next) => {
  next(new ServiceError(404, 'NOT_FOUND', 'Nothing is served at this path.'));
};

/** The last handler of every listener. */
export function replyWithError(plan: Plan, report: Report): ErrorRequestHandler {
  return (thrown: unknown, request, response, _next) => {
    const error =
      thrown instanceof DependencyError && thrown.code === 'PROVIDER_FAILED' ? thrown.cause : thrown;
    const told = inPlaceOfExternal(error, plan) ?? forCaller(error);
    const { status, cause } = told;
    const callerLeft = request.socket.destroyed && error instanceof Error && error.name === 'AbortError';
    if (!callerLeft && (response.headersSent || (status >= 500 && cause !== undefined))) report(thrown);

    if (!response.headersSent) {
      // A handler may have described a body that will now not be sent.
      for (const part of ['type', 'encoding', 'disposition']) response.removeHeader(`content-${part}`);
      // Redacting what the caller sent would tell it that it had guessed a secret.
      const text = plan.server.values.secrets.forReply(told, (form) => wasSent(form, request));
      response.status(status).json({ status: 'error', error: text });
    } else if (!response.writableEnded) {
      response.destroy();
    }
  };
}

function wasSent(text: string, { originalUrl, params, query, body }: Request): boolean {
  // No recursion, since a body may nest deeper than the stack goes.
  const values = new Set<unknown>([originalUrl, params, query, body]);
  for (const value of values) {
    if (typeof value === 'string' && value.includes(text)) return true;
    if (typeof value === 'object' && value !== null)
      for (const inner of Object.values(value)) values.add(inner);
  }
  return false;
}

/** Under `strict`, a 502 for what a third party answered: its 401 is about our key, and not about our caller's. */
function inPlaceOfExternal(error: unknown, plan: Plan): ServiceError | undefined {
  const { catalog, server } = plan;
  const service = externalSourceOf(error);
  if (service === undefined && !isOfHttpClient(error)) return undefined;
  if (catalog.hazards.strict)
    return new ServiceError(502, 'BAD_GATEWAY', 'A service that this one depends on failed.', {
      cause: error,
    });
  const message =
    'An error of an HTTP client was not caught, so our caller got its status and text as ours. ' +
    'Throw a ServiceError in its place, or turn on strict to answer 502.';
  catalog.hazards.warn(
    service
      ? externalError(service, plan)
      : { at: server.at, code: 'EXTERNAL_ERROR', path: [server.id], message },
  );
  return undefined;
}

/** HTTP clients, and the SDKs built on them, throw a reply's status with its headers. http-errors has `expose`. */
function isOfHttpClient(error: unknown): boolean {
  const { status, statusCode, expose, headers, response }: HttpErrorShape = Object(error);
  const hasStatus = !(error instanceof ServiceError) && [status, statusCode].some(isErrorStatus);
  return hasStatus && expose === undefined && (headers ?? response?.headers) !== undefined;
}

interface HttpErrorShape {
  headers?: unknown;
  response?: { headers?: unknown } | null;
  status?: unknown;
  statusCode?: unknown;
  code?: unknown;
  message?: unknown;
  expose?: unknown;
  type?: unknown;
}

/** What the caller may know. An error with a `status`, as Express understands it, keeps that and its code. */
function forCaller(error: unknown): ServiceError {
  if (error instanceof ServiceError) return error;
  const shape: HttpErrorShape = Object(error);
  // The parser's own message quotes the body.
  if (shape.type === 'entity.parse.failed')
    return new ServiceError(400, 'INVALID_JSON', 'The body is not valid JSON.');
  const status = [shape.status, shape.statusCode].find(isErrorStatus);
  if (status === undefined)
    return new ServiceError(500, codeOf(500), phraseOf(500), { cause: error ?? null });

  const exposed = shape.expose ?? status < 500;
  const code = typeof shape.code === 'string' ? shape.code : codeOf(status);
  const message = exposed && typeof shape.message === 'string' ? shape.message : phraseOf(status);
  return new ServiceError(status, code, message, { cause: error });
}
