import { watchAssignment } from '../http/watch-assignment.js';
import type { ExpressExchange } from './run-handler.js';

/**
 * express-ws upgrades first, and then routes the request with a response that never ends. The request is over once
 * it reaches the socket's handler, which is when the library sets `wsHandled`.
 */
export function watchExpressWs(exchange: ExpressExchange): void {
  const req = exchange.args[0] as { wsHandled?: boolean };
  if (req.wsHandled === false) watchAssignment(req, 'wsHandled', () => setImmediate(() => exchange.end(101)));
}
