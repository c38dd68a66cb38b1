import { createHash, timingSafeEqual } from 'node:crypto';
import type { RequestHandler } from 'express';
import { ServiceError } from 'scopewire/deploy';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export function bearerAuth({ token }: { token: string }): RequestHandler {
  const expected = digest(`Bearer ${token}`);
  return (request, _response, next) => {
    const allowed = timingSafeEqual(digest(request.get('authorization') ?? ''), expected);
    next(allowed ? undefined : new ServiceError(401, 'STAFF_ONLY', 'This needs a staff token.'));
  };
}
