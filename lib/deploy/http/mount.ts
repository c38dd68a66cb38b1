import { realpath, stat } from 'node:fs/promises';
import { basename, extname, join, relative, sep, isAbsolute } from 'node:path';
import type { Request, RequestHandler } from 'express';
import type { Mount } from '../plan/gateway.js';
import { place } from '../problems.js';
import { notFound, type Report } from './errors.js';

/** The one folder with a dot that is meant for the public: certificates and app links are looked for there. */
const WELL_KNOWN = '.well-known';

/** Serves a folder. A file that is missing is a 404 here, not a matter for a shorter prefix. */
export async function mount({ kind, dir, at, written }: Mount, report: Report): Promise<RequestHandler> {
  const { default: express } = await import('express');
  // Not fatal: a front end may be built after the server starts.
  if (!(await stat(dir).catch(() => undefined))?.isDirectory()) {
    report(new Error(`${place(at)}: There is no folder "${written.to}" from the working directory.`));
  }
  const files = express.static(dir, {
    // Refused below, where the path is at hand.
    dotfiles: 'allow',
    setHeaders(response, file) {
      // Apple asks for this file as JSON, and under a name with no extension.
      if (basename(file) === 'apple-app-site-association') response.type('json');
    },
  });

  return async (request, response, next) => {
    const refuse = (): unknown => notFound(request, response, next);
    const path = decode(request.path);
    if (path === undefined) return refuse();
    const parts = path.split(/[/\\]/).filter(Boolean);
    const isWellKnown = parts[0] === WELL_KNOWN;
    if (parts.slice(isWellKnown ? 1 : 0).some((part) => part.startsWith('.'))) return refuse();
    const target = await locate(dir, path.endsWith('/') ? `${path}index.html` : path);
    if (target === 'outside') return refuse();

    files(request, response, (error?: unknown) => {
      if (error) return next(error);
      if (kind !== 'spa' || isWellKnown || !isPage(request)) return refuse();
      void locate(dir, 'index.html').then((index) =>
        index === 'inside' ? response.sendFile('index.html', { root: dir }) : refuse(),
      );
    });
  };
}

function decode(path: string): string | undefined {
  try {
    return decodeURIComponent(path);
  } catch {
    return undefined;
  }
}

/** Express follows symbolic links wherever they lead. The folder itself may be one that a release replaces. */
async function locate(dir: string, path: string): Promise<'inside' | 'outside' | 'missing'> {
  try {
    const [root, file] = await Promise.all([realpath(dir), realpath(join(dir, path))]);
    const way = relative(root, file);
    return way.split(sep).some(isOffLimits) || isAbsolute(way) ? 'outside' : 'inside';
  } catch {
    return 'missing';
  }
}

/** `..` and dotfiles. Kubernetes links each file of a volume into a folder such as `..2026_01_01`. */
function isOffLimits(part: string): boolean {
  return part.startsWith('.') && part !== WELL_KNOWN && !/^\.\.\d/.test(part);
}

/** A path with an extension is an asset, unless a browser says that it is navigating there. */
function isPage({ method, path, headers }: Request): boolean {
  if (method !== 'GET' && method !== 'HEAD') return false;
  return extname(path) === '' || headers['sec-fetch-dest'] === 'document';
}
