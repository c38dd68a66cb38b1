import type { Context } from 'koa';
import { rememberSession, restoreSession } from '../http/session-snapshot.js';

interface WithSession {
  sessionOptions?: { store?: unknown; ContextStore?: unknown };
  session?: { isNew: boolean; save(): Promise<void> } | null;
}

/** Only a session that koa-session has loaded from a store outlasts the loss of the response's cookies. */
export function noteSession(ctx: Context): void {
  const options = (ctx as WithSession).sessionOptions;
  if (!options?.store && !options?.ContextStore) return;
  const { session } = ctx as WithSession;
  if (session?.isNew === false) rememberSession(ctx, session);
}

/** Saves too, since koa-session has done so already if it is below `requestScope`. */
export async function undoSession(ctx: Context): Promise<void> {
  const { session } = ctx as WithSession;
  if (restoreSession(ctx, session)) await session!.save();
}
