import type { ServerResponse } from 'node:http';

/**
 * Tells when a handler's code is waiting for the response to end, as `pipeline`, `sendFile` and `await reply` do.
 * They all listen for it. So do loggers, but those are in place before the handler starts.
 */
export class ResponseWaiters {
  readonly #res: ServerResponse;
  #ignored = 0;

  constructor(res: ServerResponse) {
    this.#res = res;
  }

  ignorePresent(): void {
    this.#ignored = this.#count();
  }

  /** Resolves once there is one. */
  first(): Promise<void> {
    return new Promise((resolve) => {
      if (this.#count() > this.#ignored) return resolve();
      this.#res.on('newListener', (event) => (event === 'finish' || event === 'close') && resolve());
    });
  }

  #count(): number {
    return this.#res.listenerCount('finish') + this.#res.listenerCount('close');
  }
}
