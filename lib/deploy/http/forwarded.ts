import type { Request } from 'express';
import { FORWARDED_HEADER } from '../remote/wire.js';

/**
 * Removes from the `X-Forwarded-*` headers, and their like, what no trusted proxy vouches for.
 * True if the sender is not a trusted proxy, and sent any of them.
 */
export function dropUntrusted(request: Request): boolean {
  const { headers, socket } = request;
  const names = Object.keys(headers).filter((name) => FORWARDED_HEADER.test(name));
  if (names.length === 0) return false;
  // What Express makes of `trust proxy`, and judges `request.ip` by.
  const trusts = request.app.get('trust proxy fn') as (address: string | undefined, hop: number) => boolean;
  if (!trusts(socket.remoteAddress, 0)) {
    for (const name of names) delete headers[name];
    return true;
  }
  // A proxy appends to the list that it was sent, so the part before the client's address is the client's own word.
  if (headers['x-forwarded-for']) headers['x-forwarded-for'] = request.ips.join(', ');
  return false;
}
