import type { ServerResponse } from 'node:http';
import type { Exchange } from './exchange.js';

type Listener = (error?: Error) => void;

/** Whether the response is a serverless wrapper's, whose socket only collects what is written. */
export function isServerless({ socket }: ServerResponse): boolean {
  return Boolean(socket) && typeof socket!.once !== 'function';
}

/**
 * Makes a response with no connection behind it end as a real one does, with one `close`. A serverless
 * wrapper hears of the end only after the cleanups, because its process is frozen once it has returned.
 */
export function watchStandIn(exchange: Pick<Exchange, 'whenClosed'>, res: ServerResponse): void {
  const emit = res.emit.bind(res);
  const destroy = res.destroy?.bind(res);
  let closed = false;
  const close = (error?: Error): void => {
    process.nextTick(() => res.emit('close'));
    const waiting = takeWrapperListeners(res);
    void exchange.whenClosed().then(() => {
      for (const listener of [...waiting, ...takeWrapperListeners(res)]) listener(error);
    });
  };
  res.emit = (event: string | symbol, ...args: unknown[]): boolean => {
    if (event === 'finish') close();
    if (event === 'close') {
      if (closed) return false;
      closed = true;
    }
    return emit(event, ...args);
  };
  res.destroy = (error?: Error): ServerResponse => {
    destroy?.(error);
    close(error ?? new Error('The response was broken off.'));
    return res;
  };
}

// serverless-express and serverless-http wait with one function for all three events.
function takeWrapperListeners(res: ServerResponse): Listener[] {
  const events = ['finish', 'error', 'end'];
  const found = (res.listeners('finish') as Listener[]).filter((listener) =>
    events.every((event) => res.listeners(event).includes(listener)),
  );
  for (const listener of found) res.off('finish', listener);
  return found;
}
