import { unescape } from 'node:querystring';
import { inspect } from 'node:util';
import type { FieldError, ServiceError } from '../service-error.js';

type ErrorText = Pick<ServiceError, 'code' | 'message' | 'fields'>;

/** Below this length a value would match all over any message. */
const MIN_LENGTH = 4;

/** Replaces each of some values, in any of its forms, by its label. */
class Redactor {
  readonly #labels = new Map<string, string>();
  /** Values whose forms no message has needed yet. */
  readonly #waiting = new Map<string, string>();

  add(value: string, label: string): void {
    if (!this.#waiting.has(value)) this.#waiting.set(value, label);
  }

  redact(text: string, isKept?: (form: string) => boolean): string {
    for (const [value, label] of this.#waiting) {
      for (const form of formsOf(value)) if (!this.#labels.has(form)) this.#labels.set(form, label);
    }
    this.#waiting.clear();
    const found = [...this.#labels.keys()].filter((form) => text.includes(form) && !isKept?.(form));
    // Odd pieces are labels, which must never be taken for a value themselves.
    let pieces = [text];
    for (const form of found.sort((a, b) => b.length - a.length)) {
      const label = this.#labels.get(form)!;
      pieces = pieces.flatMap((piece, index) =>
        index % 2 === 1 ? piece : piece.split(form).flatMap((part, at) => (at === 0 ? part : [label, part])),
      );
    }
    return pieces.join('');
  }
}

/**
 * The values that placeholders gave. Our own messages never hold one; this takes them out of what others
 * wrote, such as a driver's error that quotes its connection string.
 */
export class Secrets extends Redactor {
  /** Those that a reply must not hold. It cannot lose them all: with DB_USER=user, "No such user" is no leak. */
  readonly #credentials = new Redactor();

  addCredential(value: string): void {
    this.#credentials.add(value, '[redacted]');
  }

  /** An error's text less any credential. `isKept` spares one that the reader is known to have. */
  forReply({ code, message, fields }: ErrorText, isKept?: (form: string) => boolean): ErrorText {
    // JavaScript may have passed anything for these, and a reply has to be made all the same.
    const redact = (text: string): string =>
      typeof text === 'string' ? this.#credentials.redact(text, isKept) : text;
    return {
      code: redact(code),
      message: redact(message),
      fields: Array.isArray(fields)
        ? fields.map((each: FieldError) => ({
            ...each,
            field: redact(each?.field),
            message: redact(each?.message),
          }))
        : fields,
    };
  }

  /** Rewrites an error and its causes in place, so that it keeps its class and code. */
  redactError(error: unknown, seen = new Set<unknown>()): unknown {
    if (typeof error === 'string') return this.redact(error);
    if (!(error instanceof Error || Array.isArray(error)) || seen.has(error)) return error;
    seen.add(error);
    for (const name of Object.getOwnPropertyNames(error)) {
      const value: unknown = Reflect.get(error, name);
      const redacted = name === 'code' ? value : this.redactError(value, seen);
      if (redacted !== value) Reflect.set(error, name, redacted);
    }
    return error;
  }
}

/** Whether the name of a variable, a config or a header says that it holds a credential. */
export function isSecretName(name: string): boolean {
  return /secret|password|webhook|(key|token|pass|passwd|passphrase|pwd|credential|auth|authorization|cookie|dsn|salt)s?$/i.test(
    name,
  );
}

/** A URL with a password or a query, or 12 characters or more with no space that are no URL, path or email address. */
export function looksSecret(value: string): boolean {
  const text = value.trim();
  if (/^[\w+.-]+:\/\//.test(text)) return /\/\/[^/]*:[^/]*@|\?/.test(text);
  return /^\S{12,}$/.test(text) && !/^\.{0,2}\/[\w./-]*$|^[\w.+-]+@[\w-]+\.[\w.-]+$/.test(text);
}

/**
 * How a value turns up in a message: whole, trimmed or line by line, a URL's password or a header's token alone, and
 * each of those escaped.
 */
function formsOf(value: string): string[] {
  const password = /^\s*[\w+.-]+:\/\/[^/:@]*:([^/]+)@/.exec(value)?.[1] ?? '';
  const lines = value.split(/[\r\n]+/).map((line) => line.trim());
  const [, scheme = '', token = ''] = /^\s*(bearer|basic|token) +(\S+)\s*$/i.exec(value) ?? [];
  // Basic has `user:password`, and many services take their key as the user, with no password.
  const basic = /basic/i.test(scheme)
    ? Buffer.from(token, 'base64')
        .toString()
        .replace(/^[^:]*:(?=.)|:$/, '')
    : '';
  const parts = new Set([value, value.trim(), ...lines, password, unescape(password), token, basic]);
  const forms = [...parts]
    .filter((part) => part.length >= MIN_LENGTH)
    .flatMap((part) => [
      part,
      JSON.stringify(part).slice(1, -1),
      encodeURIComponent(Buffer.from(part).toString()),
    ])
    .flatMap((part) => [part, ...inspected(part)]);
  return [...new Set(forms)];
}

/** Whether `inspect` escapes an apostrophe depends on the other quotes in the text around it. */
function inspected(text: string): string[] {
  const pieces = text
    .split("'")
    .map((piece) => inspect(piece, { breakLength: Infinity, maxStringLength: null }).slice(1, -1));
  return [pieces.join("'"), pieces.join("\\'")];
}
