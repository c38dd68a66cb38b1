import { DependencyError } from '../../index.js';

interface HttpErrorShape {
  status?: unknown;
  statusCode?: unknown;
  output?: { statusCode?: unknown };
}

// The shapes of http-errors, Fastify's errors, Hono's HTTPException and Boom.
function isHttpError(error: unknown): boolean {
  try {
    const { status, statusCode, output } = (error ?? {}) as HttpErrorShape;
    return [status, statusCode, output?.statusCode].some(
      (code) => typeof code === 'number' && code >= 300 && code < 600,
    );
  } catch {
    // A client library's `get status()` may read a response that never came.
    return false;
  }
}

/** What the framework's error handling should be given for something that was thrown. */
export function forFramework(thrown: unknown): unknown {
  // Frameworks take a falsy error for success, and Express takes these two words for directions.
  if (!thrown || thrown === 'route' || thrown === 'router')
    return new Error(`A handler failed with ${String(thrown) || '""'} instead of an error.`);
  const fromProvider = thrown instanceof DependencyError && thrown.code === 'PROVIDER_FAILED';
  return fromProvider && isHttpError(thrown.cause) ? thrown.cause : thrown;
}

export function serviceUnavailable(message: string, cause: unknown): Error {
  return Object.assign(new Error(message, { cause }), { status: 503, statusCode: 503 });
}
