import { unescape } from 'node:querystring';
import { inspect } from 'node:util';

/** Below this length a value would match all over any message. */
const MIN_LENGTH = 4;

/**
 * The values that placeholders gave. Our own messages never hold one; this takes them out of what others
 * wrote, such as a driver's error that quotes its connection string.
 */
export class Secrets {
  readonly #labels = new Map<string, string>();
  /** Values whose forms no message has needed yet. */
  readonly #waiting = new Map<string, string>();

  add(value: string, label: string): void {
    if (!this.#waiting.has(value)) this.#waiting.set(value, label);
  }

  redact(text: string): string {
    for (const [value, label] of this.#waiting) {
      for (const form of formsOf(value)) if (!this.#labels.has(form)) this.#labels.set(form, label);
    }
    this.#waiting.clear();
    const found = [...this.#labels.keys()].filter((form) => text.includes(form));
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

/** How a value turns up in a message: whole, trimmed or line by line, a URL's password alone, and each of those escaped. */
function formsOf(value: string): string[] {
  const password = /^\s*[\w+.-]+:\/\/[^/:@]*:([^/]+)@/.exec(value)?.[1] ?? '';
  const lines = value.split(/[\r\n]+/).map((line) => line.trim());
  const parts = new Set([value, value.trim(), ...lines, password, unescape(password)]);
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
