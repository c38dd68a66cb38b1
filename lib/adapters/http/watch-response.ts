import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Exchange } from './exchange.js';
import { ResponseGate, type Deliver } from './response-gate.js';
import { isServerless, watchStandIn } from './stand-in.js';
import { watchUpgrade } from './upgrade.js';

// Not imported, so that the Hono adapter bundles for runtimes that have no Node modules.
const net = globalThis.process?.getBuiltinModule?.('node:net');

/** Ties an exchange to a Node response: gates its end, and tells the exchange how it went. */
export function watchResponse<Args extends unknown[]>(
  exchange: Exchange<Args>,
  req: IncomingMessage,
  res: ServerResponse,
  deliver: Deliver<Args>,
): void {
  const socket = connectionOf(req, res);
  const gate = (exchange.gate = new ResponseGate(exchange, res, socket, deliver));
  // Slow middleware came first, and `close` may have been and gone.
  if (gate.disconnected) return exchange.abort();
  if (res.writableEnded) return exchange.end(res.statusCode);

  res.on('close', () => {
    const flushed = !gate.disconnected || res.writableFinished;
    if (gate.open && flushed && res.writableEnded) exchange.end(res.statusCode);
    else exchange.abort();
  });
  if (net === undefined || !(socket instanceof net.Socket)) watchStandIn(exchange, res);
  else if (res.socket === null) watchQueued(exchange, res, socket);
  if (req.headers.upgrade !== undefined && typeof socket?.write === 'function' && !isServerless(res)) {
    watchUpgrade(exchange, res, socket);
  }
  gate.guard();
  if (exchange.ambient) {
    // Events come from the connection, whose ambient scope is nobody's, or another request's.
    if (typeof req.emit === 'function') req.emit = exchange.scope.bind(req.emit.bind(req));
    res.emit = exchange.scope.bind(res.emit.bind(res));
  }
}

// A failed `pipeline` sets `req.socket` to null at any time, and a pipelined response has none while it waits.
function connectionOf(req: IncomingMessage & { client?: Duplex }, res: ServerResponse): Duplex | null {
  return req.socket ?? res.socket ?? req.client ?? null;
}

type Queue = Map<ServerResponse, { abort(): void }>;

const queues = new WeakMap<Duplex, Queue>();

// Before Node 24, a pipelined response that is waiting for its turn hears nothing when the connection closes.
function watchQueued(exchange: { abort(): void }, res: ServerResponse, socket: Duplex): void {
  const queue: Queue = queues.get(socket) ?? new Map();
  if (!queues.has(socket)) {
    queues.set(socket, queue);
    socket.once('close', () => {
      for (const each of queue.values()) each.abort();
      setImmediate(() => [...queue.keys()].forEach(closeAsNodeWould));
    });
  }
  queue.set(res, exchange);
  res.once('close', () => queue.delete(res));
}

/** A handler that pipes into the response would otherwise wait, and keep its scope, for ever. */
function closeAsNodeWould(res: ServerResponse): void {
  Object.defineProperty(res.destroy(), 'closed', { value: true }).emit('close');
}
