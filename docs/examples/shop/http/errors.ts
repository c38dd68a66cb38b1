import type { ErrorRequestHandler } from 'express';
import { z } from 'zod';
import { NotFound, OutOfStock } from '../domain/errors.js';

export class Unauthorized extends Error {
  readonly status = 401;

  constructor() {
    super('Send "Authorization: Bearer <apiKey>", with the key from POST /customers.');
  }
}

function statusOf(error: unknown): number {
  if (error instanceof z.ZodError) return 400;
  if (error instanceof NotFound) return 404;
  if (error instanceof OutOfStock) return 409;
  // Unauthorized and Express's own errors, such as malformed JSON, carry their status.
  return error instanceof Error && 'status' in error && typeof error.status === 'number' ? error.status : 500;
}

export const sendError: ErrorRequestHandler = (error, _request, response, next) => {
  if (response.headersSent) return next(error);
  const status = statusOf(error);
  if (status >= 500) {
    console.error(error);
    response.status(status).json({ error: 'Something went wrong on our side.' });
    return;
  }
  if (status === 401) response.set('WWW-Authenticate', 'Bearer');
  response
    .status(status)
    .json({ error: error instanceof z.ZodError ? z.prettifyError(error) : error.message });
};
