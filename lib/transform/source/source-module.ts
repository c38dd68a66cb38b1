import type { Node, ParseResult, Program } from 'oxc-parser';
import { LexicalScope } from './lexical-scope.js';
import { locator, parse, programOf } from './parse.js';
import { isClass } from './syntax.js';

/** One parsed file. */
export class SourceModule {
  readonly scope: LexicalScope;
  isTrimmed = false;
  readonly #parsed: ParseResult;
  readonly #locate: ReturnType<typeof locator>;

  constructor(
    readonly path: string,
    readonly text: string,
  ) {
    this.#parsed = parse(path, text);
    this.#locate = locator(text);
    this.scope = new LexicalScope(this, this.#parsed.program);
  }

  /** The whole program; throws if the file has a syntax error. */
  checked(): Program {
    return programOf(this.#parsed, this.path, this.text);
  }

  /**
   * Lets go of the code in instance methods, which is most of the tree, and which no other file can need.
   * The module then still answers imports, but cannot be transformed.
   */
  trim(): void {
    this.isTrimmed = true;
    for (const statement of this.#parsed.program.body) {
      const node = 'declaration' in statement ? statement.declaration : statement;
      for (const member of node && isClass(node) ? node.body.body : []) {
        if (member.type === 'MethodDefinition' && !member.static && member.value.body)
          member.value.body.body = [];
      }
    }
  }

  get comments(): ParseResult['comments'] {
    return this.#parsed.comments;
  }

  placeOf(node: Node): { line: number; column: number } {
    return this.#locate(node.start);
  }

  /** A node's text on one line, for a message. */
  excerpt(node: Node): string {
    const text = this.text.slice(node.start, node.end).replace(/\s+/g, ' ');
    return text.length > 60 ? `${text.slice(0, 57)}...` : text;
  }
}
