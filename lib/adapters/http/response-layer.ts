import type { OutgoingHttpHeader, ServerResponse } from 'node:http';

// Not imported, so that the Hono adapter bundles for runtimes that have no Node modules.
const http = globalThis.process?.getBuiltinModule?.('node:http');

type Method = (this: ServerResponse, ...args: unknown[]) => unknown;

/** The methods by which bytes leave a response. */
export type Outlets = Record<'writeHead' | 'flushHeaders' | 'write' | 'end', Method>;

/**
 * The methods that a gate replaced, and how much of the body has gone through them. There is one layer
 * on each side of middleware that wraps the response, since compression changes what is written.
 */
export class ResponseLayer implements Outlets {
  readonly writeHead: Method;
  readonly flushHeaders: Method;
  readonly write: Method;
  readonly end: Method;
  /** The arguments of `writeHead`, whose headers `getHeader` may not show. */
  head: unknown[] | undefined = undefined;
  /** Whether its `end` has been called, and is held back. */
  ended = false;
  #remaining: number | undefined = undefined;

  constructor(outlets: Outlets) {
    this.writeHead = outlets.writeHead;
    this.flushHeaders = outlets.flushHeaders;
    this.write = outlets.write;
    this.end = outlets.end;
  }

  /** Counts a chunk, and says whether the client would have all but the last byte with it, `end` or no `end`. */
  completes(res: ServerResponse, chunk: unknown, encoding?: unknown): boolean {
    this.#remaining ??= isBodiless(res) ? 0 : this.#declaredLength(res);
    if (this.#remaining === Infinity) return false;
    this.#remaining -= byteLength(chunk, encoding);
    // express-session sends all but the last byte while it saves, and its cookie would leave with them.
    return this.#remaining <= 1;
  }

  restore(outlets: Outlets): void {
    outlets.writeHead = this.writeHead;
    outlets.flushHeaders = this.flushHeaders;
    outlets.write = this.write;
    outlets.end = this.end;
  }

  #declaredLength(res: ServerResponse): number {
    const given = headersOf(this.head ?? []).find(([name]) => name.toLowerCase() === 'content-length');
    const length = Number(given?.[1] ?? res.getHeader('content-length'));
    return Number.isNaN(length) ? Infinity : length;
  }
}

export function isBodiless(res: ServerResponse): boolean {
  return res.req.method === 'HEAD' || res.statusCode === 204 || res.statusCode === 304;
}

/** Throws, as Node would, for what is neither text nor bytes. */
export function byteLength(chunk: unknown, encoding: unknown): number {
  return Buffer.byteLength(
    chunk as string,
    typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8',
  );
}

/** Throws now, before a commit, what `writeHead` would throw after it. */
export function checkHead(res: ServerResponse, head: unknown[]): void {
  const [status, reason] = head;
  if (!(Number(status) >= 100 && Number(status) < 1000)) {
    throw Object.assign(new RangeError(`Invalid status code: ${String(status)}`), {
      code: 'ERR_HTTP_INVALID_STATUS_CODE',
    });
  }
  // HTTP/2 has no status message, and warns whoever reads it.
  const message = typeof reason === 'string' ? reason : res.req.httpVersionMajor !== 2 && res.statusMessage;
  if (message) http?.validateHeaderValue('statusMessage', message);
  if (head.length === 1) return;
  for (const [name, value] of headersOf(head)) {
    if (!name.startsWith(':')) http?.validateHeaderName(name);
    http?.validateHeaderValue(name, value as string);
  }
}

/** The headers among the arguments of `writeHead`, which may be an object, pairs or a flat list. */
export function headersOf([, second, third]: unknown[]): [string, OutgoingHttpHeader][] {
  const headers = typeof second === 'string' ? third : (third ?? second);
  if (!Array.isArray(headers)) return Object.entries(headers ?? {});
  if (Array.isArray(headers[0])) return headers;
  return headers.flatMap((name, i) => (i % 2 === 0 ? [[name, headers[i + 1]]] : []));
}
