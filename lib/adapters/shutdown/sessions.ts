// Before Node 24, a closing HTTP/2 server waits for its idle sessions, and has no list of them.
import type { Http2Session } from 'node:http2';
import type { Server, Socket } from 'node:net';

const tracked = new WeakMap<Server, Set<Http2Session>>();

/** The open HTTP/2 sessions of a server. The set is kept up to date from the first call on. */
export function trackSessions(server: Server): ReadonlySet<Http2Session> {
  const known = tracked.get(server);
  if (known) return known;
  const sessions = new Set<Http2Session>();
  tracked.set(server, sessions);
  if (!('updateSettings' in server)) return sessions;

  const add = (session: Http2Session | undefined): void => {
    if (!session || session.destroyed || sessions.has(session)) return;
    sessions.add(session);
    session.once('close', () => sessions.delete(session));
  };
  server.on('session', add).prependListener('stream', ({ session }) => add(session));
  earlierSessions(server).forEach(add);
  return sessions;
}

/** Reads Node's private state. It cannot see through TLS, where a session is found by its next stream instead. */
function earlierSessions(server: Server): Http2Session[] {
  const { _getActiveHandles } = process as { _getActiveHandles?: () => (Socket & { server?: Server })[] };
  return (
    (_getActiveHandles?.() ?? [])
      .filter((handle) => handle.server === server)
      // The key under which a socket has its session differs between releases.
      .flatMap((socket) => Reflect.ownKeys(socket).map((key) => Reflect.get(socket, key)))
      .filter((value) => value?.constructor?.name === 'ServerHttp2Session')
  );
}
