import { httpUrl, type Format } from '../values/formats.js';

/** As `server.listen` takes it. */
export type Address =
  | { readonly host: string | undefined; readonly port: number }
  | { readonly path: string };

export const address: Format<Address> = {
  expected: 'an address: ":port", "host:port" or "unix:path"',
  parse(text) {
    if (text.startsWith('unix:')) return text === 'unix:' ? undefined : { path: text.slice('unix:'.length) };
    const match = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]*)):)?(\d+)$/i.exec(text);
    if (!match || Number(match[3]) > 65_535) return undefined;
    return { host: (match[1] ?? match[2])?.toLowerCase() || undefined, port: Number(match[3]) };
  },
};

export interface BaseUrl {
  readonly url: URL;
  /** URL drops a port that is the scheme's default, but one that was written stays. */
  readonly hasPort: boolean;
}

export const baseUrl: Format<BaseUrl> = {
  expected: httpUrl.expected,
  parse(text) {
    const url = httpUrl.parse(text);
    return url && { url, hasPort: /^\w+:\/\/[^/]*:\d+(\/|$)/.test(text) };
  },
};

/** Where others reach a listener, or undefined if that cannot be told. */
export function publicUrl(base: BaseUrl | undefined, listening: Address): URL | undefined {
  if (base?.hasPort || 'path' in listening) return base?.url;
  if (listening.port === 0) return undefined;
  const url = new URL(base?.url ?? `http://${reachableHost(listening.host)}`);
  url.port = String(listening.port);
  return url;
}

export function reachableHost(host: string | undefined): string {
  if (host === undefined || host === '0.0.0.0' || host === '::') return 'localhost';
  return host.includes(':') ? `[${host}]` : host;
}
