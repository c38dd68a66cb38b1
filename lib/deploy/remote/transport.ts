import { ServiceError } from '../service-error.js';
import type { Secrets } from '../values/secrets.js';
import type { Callers } from './caller.js';
import { HOPS_HEADER, type Hops } from './hops.js';
import type { Publisher, Remote } from './publisher.js';
import { readReply } from './reply.js';
import { send, type Reply } from './send.js';
import { encodeCall, TYPES_HEADER, type Target } from './wire.js';

export interface Destination extends Target {
  readonly publisher: Publisher;
}

/** What the clients of one server share. */
export interface ClientContext {
  readonly callers: Callers;
  readonly hops: Hops;
  readonly secrets: Secrets;
}

/** Sends the calls of one remote service. */
export class Transport {
  readonly #remote: Remote;
  readonly #context: ClientContext;

  constructor(remote: Remote, context: ClientContext) {
    this.#remote = remote;
    this.#context = context;
  }

  /** Tries `destinations` in order, for as long as trying again is safe. The timeout covers all tries. */
  async call(destinations: readonly Destination[], input: unknown = {}): Promise<unknown> {
    const { name, timeout } = this.#remote;
    if (typeof input !== 'object' || input === null || Array.isArray(input)) {
      throw new TypeError(`A method of the remote service "${name}" takes one input object, such as { id }.`);
    }
    const caller = this.#context.callers.current();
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

      let reply: Reply;
      try {
        const base = destination.publisher.url.href.replace(/\/+$/, '');
        reply = await send(base + url, { method: destination.verb, headers, body, signal });
      } catch (error) {
        signal.throwIfAborted();
        const reason = error instanceof Error ? (error.cause ?? error) : error;
        // Only the code is kept: the rest of a network error spells out the address.
        const cause = new Error(`The connection failed: ${describe(reason)}.`);
        if (neverConnected(reason)) {
          failure ??= unavailable(name, cause);
          continue;
        }
        failure = new ServiceError(502, 'BAD_GATEWAY', `The connection to service "${name}" was lost.`, {
          cause,
        });
        if (destination.verb === 'GET' || destination.verb === 'HEAD') continue;
        break;
      }
      if (!reply.isStarting) return readReply(this.#remote, reply, this.#context.secrets);
      failure ??= unavailable(name, new Error('It is still starting.'));
    }
    throw failure;
  }

  #headers(incoming: Record<string, string | string[] | undefined>): Headers {
    const headers = new Headers({ accept: 'application/json' });
    for (const name of this.#remote.forwardHeaders) {
      if (Object.hasOwn(incoming, name)) headers.set(name, [incoming[name]].flat().join(', '));
    }
    for (const [name, value] of this.#remote.headers) headers.set(name, value);
    headers.set(HOPS_HEADER, this.#context.hops.next(incoming, this.#remote.name));
    return headers;
  }
}

function unavailable(service: string, cause: Error): ServiceError {
  return new ServiceError(503, 'SERVICE_UNAVAILABLE', `Service "${service}" is unavailable.`, { cause });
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
