import type { Server as HttpServer, IncomingMessage, ServerResponse } from 'node:http';
import type { Http2Session } from 'node:http2';
import { Server } from 'node:net';
import { connectionsOf, type Connection } from './connections.js';
import type { Closable } from './options.js';
import { trackSessions } from './sessions.js';

type Sweepable = Partial<Pick<HttpServer, 'closeIdleConnections' | 'closeAllConnections'>>;

const SWEEP_INTERVAL = 25;

/** The source itself if it is a Node server, or the one inside a Fastify instance. */
export function serverOf(source: Closable): Server | undefined {
  if (source instanceof Server) return source;
  const { server } = source as { server?: unknown };
  return server instanceof Server && 'addHook' in source ? server : undefined;
}

/** From its construction, asks a server's clients to close each connection after its response. */
export class ServerDrain {
  readonly #server: Server & Sweepable;
  readonly #sessions: ReadonlySet<Http2Session>;
  #sweeper: NodeJS.Timeout | undefined;

  constructor(server: Server) {
    this.#server = server;
    this.#sessions = trackSessions(server);
    // A first listener would turn on the compatibility layer of an HTTP/2 server that handles streams itself.
    if (server.listenerCount('request') > 0) server.prependListener('request', askToClose);
    // Unlike setHeader, this cannot throw, or upset a response that is half written.
    for (const { response } of connectionsOf(server)) if (response) response.shouldKeepAlive = false;
  }

  /** Stops taking connections, and resolves when those that the server has have finished their requests. */
  close(): Promise<void> {
    const server = this.#server;
    const closeIdle: (() => void) | undefined = Object.getPrototypeOf(server).closeIdleConnections;
    const sweep = (): void => this.#sweep(closeIdle);
    // Node's `close` and Fastify's both call this method.
    server.closeIdleConnections = sweep;
    // A keep-alive connection that is busy now turns idle later, with no event to say so.
    this.#sweeper = setInterval(sweep, SWEEP_INTERVAL);
    sweep();
    // The only error is that it was not listening.
    return new Promise<void>((resolve) => server.close(() => resolve())).finally(() => this.#stop());
  }

  /** Breaks the connections that are left. */
  force(): void {
    this.#stop();
    for (const session of this.#sessions) session.destroy();
    if (this.#server.closeAllConnections) this.#server.closeAllConnections();
    // An HTTP/2 server that allows HTTP/1 lacks that method.
    else for (const { socket } of connectionsOf(this.#server)) socket.destroy();
  }

  #sweep(closeIdle: (() => void) | undefined): void {
    // A session lets its open streams finish.
    for (const session of this.#sessions) session.close();
    const connections = connectionsOf(this.#server);
    for (const connection of connections) if (onlySeemsBusy(connection)) connection.socket.destroy();
    // Node's method cuts off a response that has ended but is still being flushed, so it waits for those.
    if (!connections.some(({ response }) => response?.writableEnded)) closeIdle?.call(this.#server);
  }

  #stop(): void {
    clearInterval(this.#sweeper);
    this.#server.off('request', askToClose);
    delete this.#server.closeIdleConnections;
  }
}

/**
 * Node's `closeIdleConnections` spares a connection that has never sent a byte, such as a browser's spare one. It
 * also spares one that has had its answer to a request whose body will never be read, as after a failed `pipeline`.
 */
function onlySeemsBusy({ socket, request, response }: Connection): boolean {
  return socket.bytesRead === 0 || (!response && !!request?.destroyed && !request.complete);
}

// A client that never pauses would otherwise keep its connection for ever.
function askToClose(req: IncomingMessage, res: ServerResponse): void {
  if (req.httpVersionMajor < 2) res.setHeader('Connection', 'close');
}
