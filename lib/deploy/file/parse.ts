import { Composer, isAlias, isMap, isScalar, Lexer, LineCounter, Parser } from 'yaml';
import type { CST, ParsedNode, Scalar as YamlScalar, YAMLError, YAMLMap } from 'yaml';
import { limits } from '../limits.js';
import { suggest } from '../near.js';
import type { Position, Problems } from '../problems.js';
import { entriesOf, list, mapping, scalar, type Entry, type Node } from './tree.js';

/** Ends the reading of a file at a fault past which nothing can be trusted. */
class Refusal extends Error {
  readonly offset: number;

  constructor(offset: number, message: string) {
    super(message);
    this.offset = offset;
  }
}

const SPECIAL_SPACE = /^[ -]*(?:[\w.<-]+:)?[\u00A0\u2000-\u200B\u202F\u3000]/m;
const USE_PLAIN_SPACES = 'This line has a no-break or other special space. Use plain spaces.';

/** What comes along with text from a page or a chat, which the parser would blame on something else. */
const PASTED: readonly [RegExp, string][] = [
  [/^```/m, 'This line is a Markdown fence. Take it out.'],
  [SPECIAL_SPACE, USE_PLAIN_SPACES],
];

const TOO_DEEP = `Values nest more than ${limits.nesting} deep.`;

/** The documents of a file, or undefined if it is not YAML. */
export function parse(text: string, file: string, problems: Problems): Node[] | undefined {
  const lines = new LineCounter();
  const locate = (offset: number): Position => {
    const { line, col } = lines.linePos(offset);
    return { file, line, column: col };
  };
  const builder = new TreeBuilder(locate, problems);
  // The library's own check for repeated keys and its alias lookup are both quadratic; TreeBuilder does them.
  const composer = new Composer({ uniqueKeys: false, merge: false, schema: 'core', resolveKnownTags: false });
  try {
    return Array.from(composer.compose(tokens(text, lines), true, text.length), (document) => {
      const fault = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
      if (fault) throw new Refusal(fault.pos[0], explain(fault, text));
      return builder.document(document.contents);
    });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const pasted = PASTED.find(([pattern]) => pattern.test(text));
    return problems.add(locate(pasted ? text.search(pasted[0]) : error.offset), pasted?.[1] ?? error.message);
  }
}

/** Feeds the parser a token at a time, to stop deep nesting before it costs time or stack. */
function* tokens(text: string, lines: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > limits.nesting + 2) throw new Refusal(parser.offset, TOO_DEEP);
  }
  yield* parser.end();
}

function explain({ code, message, pos }: YAMLError, text: string): string {
  if (code === 'TAG_RESOLVE_FAILED')
    return 'Unknown YAML tag. Put quotes around a value that starts with "!".';
  const hint = text.startsWith('${', pos[0] - 1)
    ? ' Inside { } or [ ], put quotes around a placeholder.'
    : '';
  return `Not valid YAML: ${message}.${hint}`;
}

class TreeBuilder {
  readonly #locate: (offset: number) => Position;
  readonly #problems: Problems;
  /** Null while the anchored value is still being read. */
  readonly #anchors = new Map<string, Node | null>();
  #expanded = 0;

  constructor(locate: (offset: number) => Position, problems: Problems) {
    this.#locate = locate;
    this.#problems = problems;
  }

  document(contents: ParsedNode | null): Node {
    this.#anchors.clear();
    return this.#node(contents, 0);
  }

  #node(source: ParsedNode | null, parentOffset: number): Node {
    if (!source) return scalar(null, this.#locate(parentOffset));
    // Early releases of the library give no range to the map in `[key: value]`.
    const [offset] = source.range ?? [parentOffset];
    if (isAlias(source)) return this.#alias(source.source, offset);

    if (source.anchor) this.#anchors.set(source.anchor, null);
    const at = this.#locate(offset);
    let node: Node;
    if (isScalar(source)) node = scalar(exactValue(source), at, source.source);
    else if (isMap(source)) node = mapping(this.#entries(source), at);
    else
      node = list(
        source.items.map((item) => this.#node(item, offset)),
        at,
      );
    if (node.depth > limits.nesting) throw new Refusal(offset, TOO_DEEP);
    if (source.anchor) this.#anchors.set(source.anchor, node);
    return node;
  }

  #alias(name: string, offset: number): Node {
    const node = this.#anchors.get(name);
    if (node === null) throw new Refusal(offset, `Reference cycle: &${name} -> *${name}.`);
    if (!node) {
      const hint = suggest(name, this.#anchors.keys());
      throw new Refusal(offset, `No anchor &${name} comes before this alias in its document. ${hint}`);
    }
    this.#expanded += node.size;
    if (this.#expanded > limits.expandedValues) {
      throw new Refusal(offset, `Aliases expand to more than ${limits.expandedValues} values.`);
    }
    return node;
  }

  #entries(source: YAMLMap.Parsed): Map<string, Entry> {
    const entries = new Map<string, Entry>();
    const merged: Entry[] = [];
    for (const pair of source.items) {
      const offset = pair.key?.range[0] ?? source.range?.[0] ?? 0;
      const key = this.#node(pair.key, offset);
      const node = this.#node(pair.value, offset);
      if (key.kind !== 'scalar') throw new Refusal(offset, 'A key must be text, not a list or a map.');
      if (key.text === '<<' && isScalar(pair.key) && pair.key.type === 'PLAIN') {
        for (const base of node.kind === 'list' ? node.items : [node]) {
          if (base.kind !== 'mapping') throw new Refusal(offset, '"<<" takes a map or a list of maps.');
          for (const entry of entriesOf(base)) merged.push(entry);
        }
        continue;
      }
      // It would silently become part of the key.
      if (SPECIAL_SPACE.test(key.text)) throw new Refusal(offset, USE_PLAIN_SPACES);
      const first = entries.get(key.text)?.key.at;
      if (first)
        this.#problems.add(
          key.at,
          `Key ${JSON.stringify(key.text)} is repeated; it is first on line ${first.line}.`,
        );
      else entries.set(key.text, { key, node });
    }
    for (const entry of merged) if (!entries.has(entry.key.text)) entries.set(entry.key.text, entry);
    return entries;
  }
}

/** A long id or account number stays text rather than losing digits. */
function exactValue({ value, source }: YamlScalar.Parsed): unknown {
  return /^[-+]?\d+$/.test(source) && typeof value === 'number' && !Number.isSafeInteger(value)
    ? source
    : value;
}
