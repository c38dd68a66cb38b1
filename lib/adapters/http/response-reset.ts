import type { ServerResponse } from 'node:http';
import { withholdLateCookies } from './cookies.js';

const ofTheAnswer =
  /^(content-(?!security-)|(etag|last-modified|location|cache-control|expires|set-cookie|transfer-encoding|trailer)$)/i;

/** Whether a header belongs to a withdrawn answer. The others, such as CORS headers, suit an error too. */
export function describesAnswer(header: string): boolean {
  return ofTheAnswer.test(header);
}

/** Takes back an answer of which nothing has left. */
export function withdraw(res: ServerResponse): void {
  for (const name of res.getHeaderNames()) if (describesAnswer(name)) res.removeHeader(name);
  withholdLateCookies(res);
  res.statusCode = 500;
  if (res.req.httpVersionMajor < 2) res.statusMessage = '';
}

/** Breaks off a response in a way that no client takes for its end. */
export function cut(res: ServerResponse): void {
  // Without an error, an HTTP/2 stream closes as if it were complete.
  if (res.req.httpVersionMajor >= 2) return void res.destroy(new Error('The response was broken off.'));
  // An HTTP/1.0 body ends where its connection does, so only a reset tells the two apart.
  const { socket } = res;
  if (res.req.httpVersionMinor === 0 && socket?.remotePort !== undefined && !('encrypted' in socket)) {
    // Node fails to reset a socket that is ending, and then never closes it.
    if (!socket.writableEnded) socket.resetAndDestroy?.();
  }
  res.destroy();
}

/** Ends a failed response where the framework can no longer be asked to. */
export function giveUp(res: ServerResponse): void {
  if (res.writableEnded) return;
  if (res.headersSent) return cut(res);
  withdraw(res);
  res.end();
}
