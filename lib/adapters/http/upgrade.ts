import type { ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Exchange } from './exchange.js';
import { callBack } from './held-call.js';

type Upgrading = Omit<Exchange, 'args' | 'options' | 'next'>;
type Outlets = Record<'write' | 'end', (...args: unknown[]) => unknown>;

const SWITCHING = 'HTTP/1.1 101';
const REFUSAL = 'HTTP/1.1 500 Internal Server Error\r\nConnection: close\r\nContent-Length: 0\r\n\r\n';

/** For each connection, the unanswered requests that have asked for an upgrade. */
const candidates = new WeakMap<Duplex, Map<Upgrading, ServerResponse>>();

/**
 * Takes an upgrade for the answer to a request. WebSocket libraries write their 101 straight to the socket,
 * and never end the response, so it is the socket that is watched.
 */
export function watchUpgrade(exchange: Upgrading, res: ServerResponse, socket: Duplex): void {
  const asking = candidates.get(socket) ?? watchSocket(socket);
  asking.set(exchange, res);
  res.once('close', () => asking.delete(exchange));
}

function watchSocket(socket: Duplex): Map<Upgrading, ServerResponse> {
  const asking = new Map<Upgrading, ServerResponse>();
  candidates.set(socket, asking);
  const outlets = socket as unknown as Outlets;
  const { write } = outlets;
  outlets.write = (...args) => {
    if (asking.size === 0 || !isSwitching(args[0])) return write.apply(socket, args);
    outlets.write = write;
    // Of several pipelined requests, nothing says which one this answers.
    if (new Set(asking.values()).size > 1) socket.destroy();
    else void holdUntilCommitted(socket, [...asking.keys()]);
    asking.clear();
    return outlets.write(...args);
  };
  return asking;
}

function isSwitching(chunk: unknown): boolean {
  if (typeof chunk === 'string') return chunk.startsWith(SWITCHING);
  return (
    chunk instanceof Uint8Array && String.fromCharCode(...chunk.subarray(0, SWITCHING.length)) === SWITCHING
  );
}

async function holdUntilCommitted(socket: Duplex, exchanges: Upgrading[]): Promise<void> {
  const outlets = socket as unknown as Outlets;
  const { write, end } = outlets;
  const held: [keyof Outlets, unknown[]][] = [];
  outlets.write = (...args) => (held.push(['write', args]), true);
  outlets.end = (...args) => (held.push(['end', args]), socket);
  for (const exchange of exchanges) exchange.begin();
  // A handler that goes on for the life of the socket still has to hear of its end.
  socket.once('close', () => exchanges.forEach(abortIfOpen));

  // A handler that upgrades and throws in one go must not commit, and @fastify/websocket has yet to call its own.
  await new Promise((resolve) => setImmediate(resolve));
  let accepted = true;
  for (const exchange of exchanges) accepted &&= await commit(exchange);

  Object.assign(outlets, { write, end });
  try {
    if (accepted) for (const [method, args] of held) outlets[method](...args);
    else refuseUpgrade(socket, held);
  } catch (error) {
    socket.destroy();
    exchanges[0]!.report(error);
  }
  for (const exchange of exchanges) {
    if (accepted) exchange.end(101);
    else exchange.abort();
    exchange.settle();
  }
}

/** Says whether the upgrade may leave. */
async function commit(exchange: Upgrading): Promise<boolean> {
  try {
    if (exchange.owesCommit && exchange.commitsOn(101)) await exchange.commit();
    return !exchange.aborted && !(exchange.failed && exchange.scope.needsCommit);
  } catch (error) {
    exchange.report(exchange.fail(error));
    return false;
  }
}

/** Answers a request for an upgrade with a 500, and drops what was `held` back for the socket. */
export function refuseUpgrade(socket: Duplex, held: [unknown, unknown[]][] = []): void {
  if (socket.writable) socket.write(REFUSAL);
  socket.destroy();
  for (const [, args] of held) callBack(args, new Error('The upgrade was refused.'));
}

function abortIfOpen({ closed, scope }: Upgrading): void {
  if (!closed) scope.abort(new DOMException('The upgraded connection closed.', 'AbortError'));
}
