import { isDeepStrictEqual } from 'node:util';
import type { Request } from 'express';
import { decodeTypes, TYPES_HEADER } from '../remote/wire.js';
import type { Segment } from '../routes/path.js';
import { ServiceError } from '../service-error.js';

type Fields = Record<string, unknown>;

export function hasBody({ headers }: Request): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

/** Runs before any middleware, so that one that guards on a parameter judges the value that the method will get. */
export function restoreValues(request: Request, segments: readonly Segment[]): void {
  const last = segments.at(-1);
  if (last?.kind === 'rest') request.params[last.text] = [request.params[last.text]].flat().join('/');

  const types = request.headers[TYPES_HEADER];
  if (typeof types !== 'string') return;
  const { query } = request;
  decodeTypes(types, request.params, query);
  Object.defineProperty(request, 'query', { value: query, configurable: true, writable: true });
}

/**
 * Query, then body, then path parameters, and the fields that differ between two of them. A spread defines its keys,
 * so `__proto__` stays data.
 */
export function inputOf(request: Request): { input: object; conflicts: string[] } {
  const body = request.body as Fields | undefined;
  if (body === undefined && hasBody(request)) {
    throw new ServiceError(415, 'UNSUPPORTED_MEDIA_TYPE', 'Send the body as application/json.');
  }
  if (body !== undefined && (typeof body !== 'object' || body === null || Array.isArray(body))) {
    throw new ServiceError(400, 'INVALID_INPUT', 'The body must be a JSON object.');
  }
  const { query, params } = request;
  const conflicts = [...differing(query, body), ...differing(params, body), ...differing(params, query)];
  return { input: { ...query, ...body, ...params }, conflicts };
}

function differing(a: Fields, b: Fields | undefined): string[] {
  return b ? Object.keys(a).filter((field) => Object.hasOwn(b, field) && !isSame(a[field], b[field])) : [];
}

/** A URL holds only text, so its `7` is the same as the number in a body. */
function isSame(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => isSame(item, b[index]));
  return typeof a === 'object' || typeof b === 'object'
    ? isDeepStrictEqual(a, b)
    : `${a as string}` === `${b as string}`;
}
