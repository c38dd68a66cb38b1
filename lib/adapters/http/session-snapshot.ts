// koa-session and @fastify/session save to their store whether or not the commit succeeds. A client that has
// the cookie already would be signed in by a sign-up that failed, so the session's data is put back.

type Session = Record<string, unknown>;

const snapshots = new WeakMap<object, Map<string, string | undefined>>();

/** Notes a session's data, the first time that it is seen in this request. */
export function rememberSession(request: object, session: unknown): void {
  if (session && !snapshots.has(request)) snapshots.set(request, dataOf(session as Session));
}

/** Puts that data back, and says whether any had changed. */
export function restoreSession(request: object, session: unknown): boolean {
  const before = snapshots.get(request);
  if (!session || before === undefined) return false;
  const now = dataOf(session as Session);
  const changed = [...before.keys(), ...now.keys()].filter((key) => before.get(key) !== now.get(key));
  for (const key of changed) {
    const json = before.get(key);
    if (json === undefined) Reflect.deleteProperty(session, key);
    else Reflect.set(session, key, JSON.parse(json));
  }
  return changed.length > 0;
}

function dataOf(session: Session): Map<string, string | undefined> {
  const keys = Object.keys(session).filter((key) => key !== 'cookie');
  return new Map(keys.map((key) => [key, toJson(session[key])]));
}

/** A store in memory may hold what JSON cannot. */
function toJson(value: unknown): string | undefined {
  try {
    return JSON.stringify(value);
  } catch {
    return undefined;
  }
}
