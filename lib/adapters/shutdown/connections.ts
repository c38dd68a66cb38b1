// Node has no public list of a server's connections, or of their responses. This file reads the private one.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Server, Socket } from 'node:net';

export interface Connection {
  socket: Socket;
  /** The latest request, at least until its body has arrived. */
  request: IncomingMessage | undefined;
  /** The response that is being prepared, written or flushed. */
  response: ServerResponse | undefined;
}

interface Parser {
  socket?: (Socket & { _httpMessage?: ServerResponse | null }) | null;
  incoming?: IncomingMessage | null;
}

/** The open HTTP/1 connections of a server. Empty on a runtime that does not keep Node's list. */
export function connectionsOf(server: Server): Connection[] {
  const key = Object.getOwnPropertySymbols(server).find((s) => s.description === 'http.server.connections');
  const list: { all?(): Parser[] } | undefined = key && Reflect.get(server, key);
  return (list?.all?.() ?? []).flatMap(({ socket, incoming }) =>
    socket ? [{ socket, request: incoming ?? undefined, response: socket._httpMessage ?? undefined }] : [],
  );
}
