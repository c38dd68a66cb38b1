import type { OutgoingHttpHeader, ServerResponse } from 'node:http';
import { headersOf } from './response-layer.js';

export function isSetCookie(header: string): boolean {
  return header.toLowerCase() === 'set-cookie';
}

export function listOf(cookies: OutgoingHttpHeader | readonly string[] | undefined): string[] {
  return [cookies ?? []].flat().map(String);
}

/**
 * Keeps out of a response the cookies that are added while its head is written, which is when
 * express-session and cookie-session add theirs. Those of the error handler are there by then, and stay.
 */
export function withholdLateCookies(res: ServerResponse): void {
  const writeHead = res.writeHead.bind(res) as (...head: unknown[]) => ServerResponse;
  res.writeHead = (...head: unknown[]): ServerResponse => {
    const given = headersOf(head).flatMap(([name, value]) => (isSetCookie(name) ? listOf(value) : []));
    const own = [...listOf(res.getHeader('set-cookie')), ...given];
    const { setHeader, appendHeader } = res as Record<'setHeader' | 'appendHeader', Function>;
    const onlyOwn = (set: Function) => (name: string, value: OutgoingHttpHeader) => {
      if (!isSetCookie(name)) return set.call(res, name, value);
      const cookies = listOf(value).filter((cookie) => own.includes(cookie));
      return cookies.length > 0 ? set.call(res, name, cookies) : res;
    };
    Object.assign(res, { setHeader: onlyOwn(setHeader), appendHeader: onlyOwn(appendHeader) });
    try {
      return writeHead(...head);
    } finally {
      Object.assign(res, { setHeader, appendHeader });
    }
  };
}

/** Keeps every cookie out of a response. */
export function withholdAllCookies(res: ServerResponse): void {
  const writeHead = res.writeHead.bind(res) as (...head: unknown[]) => ServerResponse;
  res.writeHead = (...head: unknown[]): ServerResponse => {
    if (!res.headersSent) res.removeHeader('set-cookie');
    return writeHead(...head);
  };
}
