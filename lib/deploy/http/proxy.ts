import { Agent, type IncomingMessage } from 'node:http';
import { Agent as SecureAgent } from 'node:https';
import type { Request, RequestHandler, Response } from 'express';
import type { Replacement, ReverseProxy } from '../plan/gateway.js';
import { HOPS_HEADER, type Hops } from '../remote/hops.js';
import { formatPath, isDotSegment } from '../routes/path.js';
import { ServiceError } from '../service-error.js';

/** Streams requests to a target over connections that it keeps until `closed` is aborted. */
export async function reverseProxy(
  plan: ReverseProxy,
  hops: Hops,
  closed: AbortSignal,
): Promise<RequestHandler> {
  const { createProxyMiddleware } = await import('http-proxy-middleware');
  // Only an agent with a timeout retires an idle connection before the target does, as its Keep-Alive asks.
  const agent = new (plan.target.protocol === 'https:' ? SecureAgent : Agent)({
    keepAlive: true,
    timeout: 60_000,
  });
  closed.addEventListener('abort', () => agent.destroy());
  const basePath = plan.target.pathname.replace(/\/$/, '');
  const chunked = new WeakSet<IncomingMessage>();

  const proxy = createProxyMiddleware<Request, Response>({
    target: plan.target.href,
    agent,
    toProxy: true,
    xfwd: true,
    on: {
      // http-proxy declares a chunked DELETE empty and then sends its body, which the target reads as a request.
      start(request) {
        if (!chunked.has(request)) return;
        delete request.headers['content-length'];
        request.headers['transfer-encoding'] = 'chunked';
      },
      proxyReq(outgoing, request, response) {
        // http-proxy turns `//` into `/`, which is another path to the target.
        outgoing.path = basePath + request.url;
        if (response.destroyed) outgoing.destroy();
        response.once('close', () => response.writableFinished || outgoing.destroy());
      },
      proxyRes(incoming, _request, response) {
        // Whether a connection stays open is each hop's own affair, and this one may be draining.
        incoming.headers.connection =
          response.shouldKeepAlive && !response.hasHeader('connection') ? 'keep-alive' : 'close';
        delete incoming.headers['keep-alive'];
        incoming.once('close', () => incoming.complete || response.destroy());
      },
      error(error: NodeJS.ErrnoException, request) {
        const cause = new Error(`The proxy for ${plan.written.prefix} failed: ${error.code}.`);
        request.next?.(
          new ServiceError(502, 'BAD_GATEWAY', 'The server behind this path did not answer.', { cause }),
        );
      },
    },
  });

  return (request, response, next) => {
    const { headers, originalUrl } = request;
    const url = originalUrl.replace(/^https?:\/\/[^/?]*/i, '');
    const queryStart = url.includes('?') ? url.indexOf('?') : url.length;
    const path = targetPath(url.slice(0, queryStart), plan);
    if (path.split(/[/\\]/).some(isDotSegment)) {
      return next(new ServiceError(400, 'BAD_REQUEST', 'A path cannot have a "." or ".." segment.'));
    }
    if (request.readableDidRead) {
      const fix = 'Move the middleware that reads it from the app to the routers that need it.';
      return next(
        new Error(`The proxy for ${plan.written.prefix} cannot pass on a body that has been read. ${fix}`),
      );
    }
    headers[HOPS_HEADER] = hops.next(headers, `proxy ${plan.written.prefix}`);
    request.url = path + url.slice(queryStart);
    headers['x-forwarded-host'] ??= headers.host ?? '';
    headers.host = plan.host?.pattern.test(headers.host ?? '')
      ? replace(headers.host ?? '', plan.host)
      : plan.target.host;
    headers.connection = 'keep-alive';
    if (headers['transfer-encoding']) chunked.add(request);
    return proxy(request, response, next);
  };
}

/** Rewrites, then strips the prefix if it is still there. */
function targetPath(original: string, { path: rewrite, stripPrefix, segments }: ReverseProxy): string {
  const prefix = formatPath(segments);
  const hasPrefix = (path: string): boolean =>
    `${path}/`.toLowerCase().startsWith(`${prefix.toLowerCase()}/`);
  // The prefix matches in any case, so the pattern sees it as the file spells it.
  const spelled = hasPrefix(original) ? prefix + original.slice(prefix.length) : original;
  const matching = [spelled, original].find((each) => rewrite?.pattern.test(each));
  let path = rewrite && matching ? replace(matching, rewrite) : original;
  if (stripPrefix && hasPrefix(path)) path = path.slice(prefix.length);
  return path.startsWith('/') ? path : `/${path}`;
}

function replace(text: string, { pattern, replacement }: Replacement): string {
  return text.replace(pattern, replacement);
}
