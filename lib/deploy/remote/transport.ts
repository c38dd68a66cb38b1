import { ServiceError } from '../service-error.js';
import type { Callers } from './caller.js';
import type { Publisher, Remote } from './publisher.js';
import { readReply } from './reply.js';
import { encodeCall, TYPES_HEADER, type Target } from './wire.js';

export interface Destination extends Target {
  readonly publisher: Publisher;
}

/** Sends the calls of one remote service. `fetch` keeps its connections open between them. */
export class Transport {
  readonly #remote: Remote;
  readonly #callers: Callers;

  constructor(remote: Remote, callers: Callers) {
    this.#remote = remote;
    this.#callers = callers;
  }

  /** Tries `destinations` in order, for as long as trying again is safe. The timeout covers all tries. */
  async call(destinations: readonly Destination[], input: unknown = {}): Promise<unknown> {
    const { name, timeout } = this.#remote;
    if (typeof input !== 'object' || input === null || Array.isArray(input)) {
      throw new TypeError(`A method of the remote service "${name}" takes one input object, such as { id }.`);
    }
    const caller = this.#callers.current();
    const callerSignal = caller?.scope.signal;
    callerSignal?.throwIfAborted();

    const controller = new AbortController();
    const timer = setTimeout(() => {
      const cause = new Error('The call ran past its timeout.');
      controller.abort(
        new ServiceError(504, 'GATEWAY_TIMEOUT', `Service "${name}" did not answer in time.`, { cause }),
      );
    }, timeout);
    const unlink = callerSignal && abortWith(callerSignal, controller);
    try {
      return await this.#firstReply(
        destinations,
        input,
        this.#headers(caller?.headers ?? {}),
        controller.signal,
      );
    } finally {
      clearTimeout(timer);
      unlink?.();
    }
  }

  async #firstReply(
    destinations: readonly Destination[],
    input: object,
    shared: Headers,
    signal: AbortSignal,
  ): Promise<unknown> {
    const { name, external } = this.#remote;
    let failure: ServiceError | undefined;
    for (const destination of destinations) {
      const { url, types, body } = encodeCall(destination, input, external);
      const headers = new Headers(shared);
      if (types) headers.set(TYPES_HEADER, types);
      if (body) headers.set('content-type', 'application/json');

      let status: number, text: string;
      try {
        const base = destination.publisher.url.href.replace(/\/+$/, '');
        // A redirect could send a write, and the forwarded headers, somewhere else.
        const response = await fetch(base + url, {
          method: destination.verb,
          headers,
          body,
          signal,
          redirect: 'manual',
        });
        [status, text] = [response.status, await response.text()];
      } catch (error) {
        signal.throwIfAborted();
        const reason = error instanceof Error ? (error.cause ?? error) : error;
        // Only the code is kept: the rest of a network error spells out the address.
        const cause = new Error(`The connection failed: ${describe(reason)}.`);
        if (neverConnected(reason)) {
          failure ??= new ServiceError(503, 'SERVICE_UNAVAILABLE', `Service "${name}" is unavailable.`, {
            cause,
          });
          continue;
        }
        failure = new ServiceError(502, 'BAD_GATEWAY', `The connection to service "${name}" was lost.`, {
          cause,
        });
        if (destination.verb === 'GET' || destination.verb === 'HEAD') continue;
        break;
      }
      return readReply(name, external, status, text);
    }
    throw failure;
  }

  #headers(incoming: Record<string, string | string[] | undefined>): Headers {
    const headers = new Headers({ accept: 'application/json' });
    for (const name of this.#remote.forwardHeaders) {
      if (Object.hasOwn(incoming, name)) headers.set(name, [incoming[name]].flat().join(', '));
    }
    for (const [name, value] of this.#remote.headers) headers.set(name, value);
    return headers;
  }
}

/** One listener for each signal, however many calls a request makes at once; Node warns past ten. */
const linked = new WeakMap<AbortSignal, Set<AbortController>>();

function abortWith(signal: AbortSignal, controller: AbortController): () => void {
  const controllers = linked.get(signal) ?? new Set();
  if (!linked.has(signal)) {
    linked.set(signal, controllers);
    signal.addEventListener('abort', () => controllers.forEach((each) => each.abort(signal.reason)), {
      once: true,
    });
  }
  controllers.add(controller);
  return () => controllers.delete(controller);
}

/** Whether no byte of the request can have left. A host with several addresses fails with one error for each. */
function neverConnected(reason: unknown): boolean {
  if (reason instanceof AggregateError) return reason.errors.every(neverConnected);
  const { syscall, code } = Object(reason) as NodeJS.ErrnoException;
  return syscall === 'connect' || syscall === 'getaddrinfo' || code === 'UND_ERR_CONNECT_TIMEOUT';
}

function describe(reason: unknown): string {
  const { code, message } = Object(reason) as NodeJS.ErrnoException;
  return code ?? message;
}
