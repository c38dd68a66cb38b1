import type { FastifyExchange } from './run-handler.js';

/**
 * Ends the request's transactions before later `onSend` hooks run, since a session plugin's may need their connection.
 * An answer that is streamed, or has no transaction, is left to the response's gate.
 */
export function endTransactionThen(exchange: FastifyExchange, payload: unknown, done: () => void): void {
  if (!exchange.scope.transactionHost().hasTransactions) return done();
  if (exchange.failed) exchange.forgoCommit();
  if (!exchange.owesCommit || !isBuffered(payload)) return done();
  exchange.begin();
  void commit(exchange)
    .then((isStillTheAnswer) => isStillTheAnswer && done())
    .catch((error: unknown) => exchange.report(error))
    .finally(() => exchange.settle());
}

/** Says whether to go on with the answer, which an error response may have replaced meanwhile. */
async function commit(exchange: FastifyExchange): Promise<boolean> {
  // A handler that answers and throws in one go must not commit.
  await new Promise((resolve) => setImmediate(resolve));
  if (exchange.failed) return false;
  // The commit has to wait for such a call, unless that waits for the response. Only the gate can tell.
  if (exchange.scope.hasRunningCalls) return true;
  try {
    if (exchange.commitsOn(exchange.args[1].statusCode)) await exchange.commit();
    else exchange.forgoCommit();
  } catch {
    // The gate meets the same failure, and withdraws the answer along with the cookies that those hooks add.
    exchange.forgoCommit();
  }
  return true;
}

function isBuffered(payload: unknown): boolean {
  return typeof payload !== 'object' || payload === null || payload instanceof Uint8Array;
}
