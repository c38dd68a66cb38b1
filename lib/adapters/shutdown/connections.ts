import type { Server, Socket } from 'node:net';

interface Parser {
  socket: (Socket & { _httpMessage?: unknown }) | null;
}

interface ConnectionList {
  all(): Parser[];
  idle(): Parser[];
}

/**
 * Closes the connections of an HTTP server that have no request under way. Returns false, having done
 * nothing, for a server that keeps no list of them.
 *
 * It reads the list behind `closeIdleConnections`, because that method spares a connection that has
 * never sent a byte, such as a browser's spare one, and cuts off a response that is still being flushed.
 */
export function closeQuietConnections(server: Server): boolean {
  const key = Object.getOwnPropertySymbols(server).find((s) => s.description === 'http.server.connections');
  const list: Partial<ConnectionList> | undefined = key && Reflect.get(server, key);
  if (typeof list?.all !== 'function' || typeof list.idle !== 'function') return false;

  const idle = new Set(list.idle());
  for (const parser of list.all()) {
    const { socket } = parser;
    if (!socket || socket._httpMessage || socket.writableLength > 0) continue;
    if (idle.has(parser) || socket.bytesRead === 0) socket.destroy();
  }
  return true;
}
