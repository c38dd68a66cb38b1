/** Below this length a value would match all over any message. */
const MIN_LENGTH = 4;

/**
 * The values that placeholders gave. Our own messages never hold one; this takes them out of what others
 * wrote, such as a driver's error that quotes its connection string.
 */
export class Secrets {
  readonly #labels = new Map<string, string>();

  add(value: string, label: string): void {
    // A password is also quoted apart from its URL, and inspected text has its line breaks escaped.
    const password = /^[\w+.-]+:\/\/[^/:@]*:([^/]+)@/.exec(value)?.[1] ?? '';
    for (const form of [value, JSON.stringify(value).slice(1, -1), password]) {
      if (form.length < MIN_LENGTH || this.#labels.has(form)) continue;
      this.#labels.set(form, label);
    }
  }

  redact(text: string): string {
    const found = [...this.#labels.keys()].filter((value) => text.includes(value));
    const [longest] = found.sort((a, b) => b.length - a.length);
    if (longest === undefined) return text;
    // Piece by piece, so that a label is never itself taken for a value.
    return text
      .split(longest)
      .map((piece) => this.redact(piece))
      .join(this.#labels.get(longest));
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
