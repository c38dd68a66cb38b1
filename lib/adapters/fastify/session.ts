import type { FastifyRequest } from 'fastify';
import { rememberSession, restoreSession } from '../http/session-snapshot.js';
import { watchAssignment } from '../http/watch-assignment.js';

interface WithSession {
  sessionStore?: unknown;
  session?: { sessionId?: string } | null;
}

/** Notes the session of @fastify/session as soon as that has loaded it, which may be in a later hook. */
export function noteSession(request: FastifyRequest): void {
  if ((request as WithSession).sessionStore === undefined) return;
  const { session } = request as WithSession;
  if (session?.sessionId !== undefined) rememberSession(request, session);
  else watchAssignment(request, 'session' as keyof FastifyRequest, () => noteSession(request));
}

/** Restores the session's data, which @fastify/session then saves with the error response. */
export function undoSession(request: FastifyRequest): void {
  restoreSession(request, (request as WithSession).session);
}
