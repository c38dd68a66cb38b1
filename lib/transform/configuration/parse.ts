import { readFileSync } from 'node:fs';
import { readText } from '../source/files.js';

export interface ParsedFile {
  readonly json: Readonly<Record<string, unknown>>;
  /** Whether it is UTF-8 JSON with no more than comments and trailing commas, which every tool reads as tsc does. */
  readonly isPlain: boolean;
}

const STRING = String.raw`"(?:\\[^]|[^"\\])*"`;
const COMMENT = String.raw`^#!.*|//.*|/\*[^]*?\*/`;
const SPACE = String.raw`[\s\u0085\u200b]+`;
const TOKEN = new RegExp(String.raw`(${COMMENT}|${SPACE})|${STRING}|[\w.+-]+|[^]`, 'g');
const ESCAPE = /\\(?:x([\da-f]{2})|u([\da-f]{4})|u\{([\da-f]+)\}|\r\n?|\n|([^]))/gi;
const CONTROLS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v', 0: '\0' };
/** Bytes that are not UTF-8, a line that ends in a bare CR, or an escape, as in a Windows path. */
const MISREAD = /\uFFFD|\r(?!\n)|\\/;

/** Reads one tsconfig.json as tsc does, which takes its spaces, strings and numbers from JavaScript. */
export function parseTsconfig(path: string): ParsedFile {
  const isMisread = MISREAD.test(readFileSync(path, 'utf8'));
  let isPlain = !isMisread;
  const tokens: string[] = [];
  for (const [token, skipped] of readText(path).matchAll(TOKEN)) {
    if (skipped !== undefined) {
      isPlain &&= /^(?:\/|[ \t\r\n]+$)/.test(skipped);
      continue;
    }
    if ((token === '}' || token === ']') && tokens.at(-1) === ',') tokens.pop();
    tokens.push(toJson(token));
    isPlain &&= tokens.at(-1) === token;
  }

  let keys = -1;
  let json: unknown;
  try {
    json = JSON.parse(tokens.join(' ') || '{}', function (this: unknown, _key, value: unknown) {
      if (!Array.isArray(this)) keys++;
      return value;
    });
  } catch (cause) {
    // Other tools say where the mistake is, or read past it.
    if (!isMisread) return { json: {}, isPlain: true };
    throw new SyntaxError(`${path} is not a valid tsconfig.json. Run tsc to see where.`, { cause });
  }
  const repeatsKey = keys < tokens.filter((token) => token === ':').length;
  return { json: Object(json) as ParsedFile['json'], isPlain: isPlain && !repeatsKey };
}

function toJson(token: string): string {
  if (/^\.?\d/.test(token)) return String(Number(token.replaceAll('_', '')));
  if (token[0] !== '"' || token.length === 1) return token;
  const text = token
    .slice(1, -1)
    .replace(ESCAPE, (_, byte?: string, unit?: string, point?: string, other = '') => {
      const code = byte ?? unit ?? point;
      return code ? String.fromCodePoint(Number.parseInt(code, 16)) : (CONTROLS[other] ?? other);
    });
  return JSON.stringify(text);
}
