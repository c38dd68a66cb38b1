import type { OutgoingHttpHeader, ServerResponse } from 'node:http';
import { headersOf } from './response-layer.js';
import { watchAssignment } from './watch-assignment.js';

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
    const stop = beforeHeadIsRendered(res, () => {
      const cookies = listOf(res.getHeader('set-cookie'));
      res.removeHeader('set-cookie');
      res.setHeader('set-cookie', cookies);
    });
    try {
      return writeHead(...head);
    } finally {
      stop();
      Object.assign(res, { setHeader, appendHeader });
    }
  };
}

/**
 * For cookie-session, which calls Node's own `setHeader` past any wrapper. Node's `writeHead` assigns `statusCode`
 * after every listener has run, and before it reads the headers.
 */
function beforeHeadIsRendered(res: ServerResponse, listener: () => void): () => void {
  if (res.req.httpVersionMajor >= 2) return () => {};
  const watch = (): void =>
    watchAssignment(res, 'statusCode', () => {
      if (!res.headersSent) listener();
      watch();
    });
  watch();
  return () => Object.defineProperty(res, 'statusCode', { value: res.statusCode, writable: true });
}

/** Keeps every cookie out of a response. */
export function withholdAllCookies(res: ServerResponse): void {
  const writeHead = res.writeHead.bind(res) as (...head: unknown[]) => ServerResponse;
  res.writeHead = (...head: unknown[]): ServerResponse => {
    if (!res.headersSent) res.removeHeader('set-cookie');
    return writeHead(...head);
  };
}
