import type { ErrorRequestHandler, RequestHandler } from 'express';
import { DependencyError } from '../../index.js';
import { codeOf, isErrorStatus, phraseOf, ServiceError } from '../service-error.js';

/** Takes an error that the reply does not tell the whole of. */
export type Report = (error: unknown) => void;

export const notFound: RequestHandler = (_request, _response, next) => {
  next(new ServiceError(404, 'NOT_FOUND', 'Nothing is served at this path.'));
};

/** The last handler of every listener. */
export function replyWithError(report: Report): ErrorRequestHandler {
  return (thrown: unknown, request, response, _next) => {
    const error =
      thrown instanceof DependencyError && thrown.code === 'PROVIDER_FAILED' ? thrown.cause : thrown;
    const { status, code, message, fields, cause } = forCaller(error);
    const callerLeft = request.socket.destroyed && error instanceof Error && error.name === 'AbortError';
    if (!callerLeft && (response.headersSent || (status >= 500 && cause !== undefined))) report(thrown);

    if (!response.headersSent) {
      // A handler may have described a body that will now not be sent.
      for (const part of ['type', 'encoding', 'disposition']) response.removeHeader(`content-${part}`);
      response.status(status).json({ status: 'error', error: { code, message, fields } });
    } else if (!response.writableEnded) {
      response.destroy();
    }
  };
}

interface HttpErrorShape {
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
