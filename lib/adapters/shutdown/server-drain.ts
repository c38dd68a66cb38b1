import type { Server as HttpServer, IncomingMessage, ServerResponse } from 'node:http';
import type { Server } from 'node:net';
import { closeQuietConnections } from './connections.js';

type Sweepable = Partial<Pick<HttpServer, 'closeIdleConnections' | 'closeAllConnections'>>;

const SWEEP_INTERVAL = 25;

/** Stops a server taking connections, and lets those that it has finish their requests. */
export class ServerDrain {
  readonly done: Promise<void>;
  readonly #server: Server & Sweepable;
  readonly #sweeper: NodeJS.Timeout;

  constructor(server: Server) {
    this.#server = server;
    server.prependListener('request', askToClose);
    // `close` calls this method, whose original would cut off the responses that are being flushed.
    if (closeQuietConnections(server))
      this.#server.closeIdleConnections = () => closeQuietConnections(server);
    // A keep-alive connection that is busy now turns idle later, with no event to say so.
    this.#sweeper = setInterval(() => this.#server.closeIdleConnections?.(), SWEEP_INTERVAL);
    // The only error is that it was not listening.
    this.done = new Promise<void>((resolve) => server.close(() => resolve())).finally(() => this.#stop());
  }

  /** Breaks the connections that are left. */
  force(): void {
    this.#stop();
    this.#server.closeAllConnections?.();
  }

  #stop(): void {
    clearInterval(this.#sweeper);
    this.#server.off('request', askToClose);
    delete this.#server.closeIdleConnections;
  }
}

// A client that never pauses would otherwise keep its connection for ever.
function askToClose(req: IncomingMessage, res: ServerResponse): void {
  if (req.httpVersionMajor < 2) res.setHeader('Connection', 'close');
}
