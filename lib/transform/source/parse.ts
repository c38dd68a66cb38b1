import type { ParseResult, ParserOptions, Program } from 'oxc-parser';
import { loadPeer } from '../peers.js';

type Parser = typeof import('oxc-parser');

let parser: Parser | undefined;
let rawTransfer: boolean | undefined;

export function oxc(): Parser {
  return (parser ??= loadPeer<Parser>('oxc-parser'));
}

/** Parses with oxc's shared-memory transfer, which is several times faster, where the machine allows it. */
export function parse(path: string, text: string, options?: ParserOptions): ParseResult {
  const { parseSync, rawTransferSupported } = oxc();
  const settings = { preserveParens: false, ...options };
  if ((rawTransfer ??= rawTransferSupported())) {
    try {
      return parseSync(path, text, { ...settings, rawTransfer: true });
    } catch {
      // It reserves gigabytes of address space, which a limit on virtual memory refuses.
      rawTransfer = false;
    }
  }
  return parseSync(path, text, settings);
}

/** Finds the line and column, both from 1, of an offset in a text. */
export function locator(text: string): (offset: number) => { line: number; column: number } {
  let starts: number[] | undefined;
  return (offset) => {
    starts ??= [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (match) => match.index + match[0].length)];
    const index = starts.findLastIndex((start) => start <= offset);
    return { line: index + 1, column: offset - (starts[index] ?? 0) + 1 };
  };
}

/** The program, or a `SyntaxError` that shows where it could not be parsed. */
export function programOf({ program, errors }: ParseResult, path: string, text: string): Program {
  const error = errors.findLast(({ severity }) => (severity as string) === 'Error');
  // What oxc can parse past, such as a misplaced modifier, is the compiler's to judge: it may well run.
  if (!error || program.body.length > 0) return program;
  // With two labels, the first is what was left open and the last is where parsing stopped.
  const { line, column } = locator(text)(Math.max(0, ...error.labels.map(({ start }) => start)));
  const shown = text.split(/\r\n?|\n/)[line - 1] ?? '';
  const caret = `${shown.slice(0, column - 1).replace(/[^\t]/g, ' ')}^`;
  throw new SyntaxError(`${path}:${line}:${column}: ${error.message}\n${shown}\n${caret}`);
}
