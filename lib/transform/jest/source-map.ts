import type { Insertion } from '../emit/insertions.js';
import { locator } from '../source/parse.js';
import type { Processed } from './inner.js';
import { decodeMappings, encodeMappings, type Segment } from './mappings.js';

const INLINE_MAP = /\/\/# sourceMappingURL=data:application\/json;(?:charset=[\w-]+;)?base64,([\w+/=]+)\s*$/;
/** Added text that has statements or functions of its own, as opposed to a call around the user's expression. */
const HAS_OWN_CODE = /[{;]|=>/;

/** Makes source maps lead to what the user wrote. Added code gets no source, so that coverage does not count it. */
export class SourceMapper {
  readonly #original: string;
  readonly #lineCount: number;
  /** The insertions of each line, at their columns. */
  readonly #byLine = new Map<number, Insertion[]>();

  constructor(original: string, insertions: readonly Insertion[]) {
    const locate = locator(original);
    this.#original = original;
    this.#lineCount = locate(original.length).line;
    for (const [offset, text] of insertions) {
      const { line, column } = locate(offset);
      this.#byLine.set(line - 1, [...(this.#byLine.get(line - 1) ?? []), [column - 1, text]]);
    }
  }

  /** The transformed text with a map of its own, for a compiler that reads one. */
  annotate(transformed: string, path: string): string {
    const tokens = transformed
      .split(/\r\n?|\n/)
      .map((text, line) => Array.from(text.matchAll(/\w+|\S/g), ({ index }) => [index, 0, line, index]));
    return this.#withMap(transformed, { version: 3, sources: [path], names: [] }, tokens, 0).code;
  }

  /** Corrects the map of a compiler that was given the transformed text, after `linesAbove` other lines. */
  correct(processed: Processed, linesAbove: number): Processed {
    const inline = INLINE_MAP.exec(processed.code)?.[1];
    const given = processed.map ?? (inline && Buffer.from(inline, 'base64').toString());
    if (!given) return processed;
    const map = (typeof given === 'string' ? JSON.parse(given) : given) as { mappings: string };
    return this.#withMap(
      processed.code.replace(INLINE_MAP, ''),
      map,
      decodeMappings(map.mappings),
      linesAbove,
    );
  }

  #withMap(code: string, fields: object, lines: readonly Segment[][], linesAbove: number): Processed {
    const mappings = encodeMappings(lines.map((line) => this.#toOriginal(line, linesAbove)));
    const map = { ...fields, mappings, sourcesContent: [this.#original] };
    const url = `data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
    return { code: `${code}\n//# sourceMappingURL=${url}`, map };
  }

  #toOriginal(segments: readonly Segment[], linesAbove: number): Segment[] {
    return segments.flatMap((segment, index) => {
      const [generated, source, transformedLine = -1, transformedColumn] = segment as [number, ...number[]];
      const line = transformedLine - linesAbove;
      if (line < 0 || line >= this.#lineCount) return [[generated]];
      const { column, isAdded } = originalColumn(transformedColumn!, this.#byLine.get(line));
      if (!isAdded) return [segment.with(2, line).with(3, column)];
      // Coverage leaves out what starts or ends at no source. The user's own statement may end just after this, with
      // no segment of its own, so only the first character goes without.
      const hasRoom = (segments[index + 1]?.[0] ?? Infinity) > generated + 1;
      return hasRoom ? [[generated], [generated + 1, source!, line, column]] : [[generated]];
    });
  }
}

/** `insertions` are those of one line, each at its column. */
function originalColumn(
  transformed: number,
  insertions: readonly Insertion[] = [],
): { column: number; isAdded: boolean } {
  let column = transformed;
  for (const [start, text] of insertions) {
    if (column < start) break;
    if (column < start + text.length) {
      const closesCall = text.slice(column - start) === ')';
      return { column: start, isAdded: HAS_OWN_CODE.test(text) && !closesCall };
    }
    column -= text.length;
  }
  return { column, isAdded: false };
}
