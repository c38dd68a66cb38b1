/** A bracketed run of source text. */
export interface Group {
  readonly open: string;
  readonly items: Item[];
}

/** A word, a punctuation mark, a whole literal, or a group. */
export type Item = string | Group;

const SKIPPED = /(?:\s|\/\/.*|\/\*[^]*?\*\/)*/y;
const LEXEME =
  /[\p{ID_Continue}$#]+|"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|\.\.\.|=>|\+\+|--|[!<>=]==?|[^]/uy;
const REGEX_LITERAL = /\/(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\[\n])+\/\w*/y;
const TEMPLATE_TEXT = /(?:\\[^]|\$(?!\{)|[^`\\$])*/y;
const BEFORE_REGEX =
  /^(?:[-+*/%&|^~?:;,<>!=]|=>|[!<>=]==?|return|typeof|case|in|of|void|yield|await|else|do|throw)$/;

/** Reads JavaScript just far enough to tell its brackets from those in strings, comments and the like. */
export class Tokenizer {
  readonly #source: string;
  #at = 0;

  constructor(source: string) {
    this.#source = source;
  }

  /** The next item, or `undefined` at a closing bracket or the end. */
  next(previous?: Item): Item | undefined {
    this.#take(SKIPPED);
    const mayBeRegex =
      previous === undefined || (typeof previous === 'string' && BEFORE_REGEX.test(previous));
    const lexeme = (mayBeRegex && this.#take(REGEX_LITERAL)) || this.#take(LEXEME);
    if (lexeme === '' || ')]}'.includes(lexeme)) return undefined;
    if (lexeme === '`') return this.#template();
    return '([{'.includes(lexeme) ? { open: lexeme, items: this.rest() } : lexeme;
  }

  /** The items up to a closing bracket or the end. */
  rest(previous?: Item): Item[] {
    const items: Item[] = [];
    for (let item = this.next(previous); item !== undefined; item = this.next(item)) items.push(item);
    return items;
  }

  #template(): Group {
    const items: Item[] = [];
    for (this.#take(TEMPLATE_TEXT); this.#source[this.#at++] === '$'; this.#take(TEMPLATE_TEXT)) {
      items.push(this.next() ?? '');
    }
    return { open: '`', items };
  }

  #take(pattern: RegExp): string {
    pattern.lastIndex = this.#at;
    const text = pattern.exec(this.#source)?.[0] ?? '';
    this.#at += text.length;
    return text;
  }
}

export function isGroup(item: Item | undefined, open: string): item is Group {
  return typeof item === 'object' && item.open === open;
}

export function splitAtCommas(items: readonly Item[]): Item[][] {
  const runs: Item[][] = [[]];
  for (const item of items) {
    if (item === ',') runs.push([]);
    else runs.at(-1)!.push(item);
  }
  return runs;
}

export function flatten(items: readonly Item[]): string[] {
  return items.flatMap((item) => (typeof item === 'string' ? item : [item.open, ...flatten(item.items)]));
}

export function sourceOf(target: Function): string {
  return Function.prototype.toString.call(target);
}
