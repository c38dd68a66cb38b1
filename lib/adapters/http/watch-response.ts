import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Exchange } from './exchange.js';
import { ResponseGate, type Deliver } from './response-gate.js';

/** Ties an exchange to a Node response: gates its end, and tells the exchange how it went. */
export function watchResponse<Args extends unknown[]>(
  exchange: Exchange<Args>,
  res: ServerResponse,
  deliver: Deliver<Args>,
): void {
  const gate = (exchange.gate = new ResponseGate(exchange, res, deliver));
  // Slow middleware came first, and `close` may have been and gone.
  if (gate.disconnected) return exchange.abort();
  if (res.writableEnded) return exchange.end(res.statusCode);

  gate.guard();
  res.on('close', () => {
    const flushed = !gate.disconnected || res.writableFinished;
    if (gate.open && flushed && res.writableEnded) exchange.end(res.statusCode);
    else exchange.abort();
  });
  if (res.socket === null) watchQueued(exchange, res);
  if (exchange.ambient) {
    // Events come from the connection, whose ambient scope is nobody's, or another request's.
    const { req } = res;
    req.emit = exchange.scope.bind(req.emit.bind(req));
    res.emit = exchange.scope.bind(res.emit.bind(res));
  }
}

type Queue = Map<ServerResponse, { abort(): void }>;

const queues = new WeakMap<Socket, Queue>();

// Before Node 24, a pipelined response that is waiting for its turn hears nothing when the connection closes.
function watchQueued(exchange: { abort(): void }, res: ServerResponse): void {
  const { socket } = res.req;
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
  Object.assign(res.destroy(), { _closed: true }).emit('close');
}
