import { isIP } from 'node:net';

/** A kind of value that is written as text. `parse` gives undefined for text that is not one. */
export interface Format<T> {
  readonly expected: string;
  parse(text: string): T | undefined;
}

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const LONGEST_TIMER = 2 ** 31 - 1;

/** In milliseconds. A bare number is refused: 30 could as well be meant in seconds as in milliseconds. */
export const duration: Format<number> = {
  expected: 'a duration with a unit, such as 500ms, 10s or 1m30s, of at most 596h',
  parse(text) {
    if (text === '0') return 0;
    let total = 0;
    const rest = text.replaceAll(/(\d+(?:\.\d+)?) ?(ms|s|m|h) ?/gy, (_, amount: string, unit: string) => {
      total += Number(amount) * MILLISECONDS[unit]!;
      return '';
    });
    return text !== '' && rest === '' && total <= LONGEST_TIMER ? Math.ceil(total) : undefined;
  },
};

export const timeout: Format<number> = {
  expected: 'a duration above zero with a unit, such as 500ms, 10s or 1m30s, of at most 596h',
  parse: (text) => duration.parse(text) || undefined,
};

export const byteSize: Format<number> = {
  expected: 'a size, such as 4096, 512KiB or 10MiB',
  parse(text) {
    const match = /^(\d+(?:\.\d+)?) ?(?:b|([kmg])i?b)?$/i.exec(text);
    if (!match) return undefined;
    return Math.floor(Number(match[1]) * 1024 ** ' kmg'.indexOf(match[2]?.toLowerCase() ?? ' '));
  },
};

export const flag: Format<boolean> = {
  expected: 'true or false',
  parse(text) {
    if (/^(true|yes|on|1)$/i.test(text)) return true;
    return /^(false|no|off|0)$/i.test(text) ? false : undefined;
  },
};

export const number: Format<number> = {
  expected: 'a number',
  parse: (text) => (text !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined),
};

export const count: Format<number> = {
  expected: 'a whole number above zero',
  parse: (text) => (/^\d{1,9}$/.test(text) && Number(text)) || undefined,
};

export const errorStatus: Format<number> = {
  expected: 'a status from 400 to 599',
  parse: (text) => (/^[45]\d\d$/.test(text) ? Number(text) : undefined),
};

export const proxyAddress: Format<string> = {
  expected:
    'true, false, a number of proxies, or a list of addresses, ranges such as 10.0.0.0/8, loopback, linklocal and uniquelocal',
  parse(text) {
    if (/^(loopback|linklocal|uniquelocal)$/.test(text)) return text;
    const [, host = '', bits = '1'] = /^([\da-f:.]+)(?:\/(\d+))?$/i.exec(text) ?? [];
    const version = isIP(host);
    return version > 0 && Number(bits) > 0 && Number(bits) <= (version === 4 ? 32 : 128) ? text : undefined;
  },
};

export const pattern: Format<RegExp> = {
  expected: 'a JavaScript regular expression',
  parse(text) {
    try {
      return new RegExp(text);
    } catch {
      return undefined;
    }
  },
};

export const httpUrl: Format<URL> = {
  expected: 'a URL such as http://localhost:8080, with no user, password, query or fragment',
  parse(text) {
    if (!/^https?:\/\/[^?#]+$/i.test(text) || !URL.canParse(text)) return undefined;
    const url = new URL(text);
    return url.username === '' && url.password === '' ? url : undefined;
  },
};

/** Headers that describe one connection or one body, which a remote call has its own of. */
const PER_REQUEST =
  /^(host|connection|keep-alive|upgrade|expect|te|trailer|transfer-encoding|content-(length|type|encoding)|scopewire-types)$/;

export const headerName: Format<string> = {
  expected: 'the name of a header, other than Host and those about the connection or the body',
  parse(text) {
    const name = text.toLowerCase();
    return /^[\w!#$%&'*+.^`|~-]+$/.test(name) && !PER_REQUEST.test(name) ? name : undefined;
  },
};

export const headerValue: Format<string> = {
  expected: 'one line of ASCII text',
  parse: (text) => (/^[\t -~]*$/.test(text) ? text : undefined),
};
