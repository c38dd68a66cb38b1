import { request as plainRequest, type IncomingMessage } from 'node:http';
import { request as secureRequest } from 'node:https';
import { text } from 'node:stream/consumers';
import { STARTING_HEADER } from './wire.js';

interface Outgoing {
  readonly method: string;
  readonly headers: Headers;
  readonly body: string | undefined;
  readonly signal: AbortSignal;
}

export interface Reply {
  readonly status: number;
  readonly text: string;
  /** The server turned the request away unread, because it is still building its services. */
  readonly isStarting: boolean;
}

/** One request, over a connection that is kept open. A redirect could send a write elsewhere, so none is followed. */
export async function send(url: string, outgoing: Outgoing): Promise<Reply> {
  let response: Response;
  try {
    response = await fetch(url, { ...outgoing, redirect: 'manual' });
  } catch (error) {
    // As browsers must, `fetch` refuses the ports of other protocols, such as 6000, before it connects.
    if ((error as { cause?: Error } | undefined)?.cause?.message !== 'bad port') throw error;
    return sendWithoutFetch(url, outgoing);
  }
  return {
    status: response.status,
    text: await response.text(),
    isStarting: response.headers.has(STARTING_HEADER),
  };
}

async function sendWithoutFetch(url: string, { method, headers, body, signal }: Outgoing): Promise<Reply> {
  const request = url.startsWith('https:') ? secureRequest : plainRequest;
  // Nothing here would decompress a reply.
  const options = {
    method,
    signal,
    headers: { ...Object.fromEntries(headers), 'accept-encoding': 'identity' },
  };
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request(url, options, resolve).on('error', reject).end(body);
  });
  return {
    status: response.statusCode!,
    text: await text(response),
    isStarting: STARTING_HEADER in response.headers,
  };
}
