import { flatten, isGroup, type Item, splitAtCommas, Tokenizer } from './tokenize.js';

/** Where a function may have `Dependency()` markers. Functions with the same source text share one. */
export interface Signature {
  /** The positions whose default is a call with arguments. */
  readonly positions: readonly number[];
  /** How many such defaults stand inside destructuring patterns. Infinite when the source is hidden. */
  readonly nested: number;
  /** If one of the calls is a marker then all are, and no default reads another parameter. */
  readonly independent: boolean;
}

export const NO_MARKERS: Signature = { positions: [], nested: 0, independent: false };
export const HIDDEN_SOURCE: Signature = { positions: [], nested: Infinity, independent: false };

const REMEMBERED_SOURCES = 10_000;
// A closure made for each request is a new function with old text.
const bySource = new Map<string, Signature>();

export function signatureOf(source: string): Signature {
  let signature = bySource.get(source);
  if (signature === undefined) {
    if (bySource.size >= REMEMBERED_SOURCES) bySource.clear();
    bySource.set(source, (signature = scan(source)));
  }
  return signature;
}

function scan(source: string): Signature {
  if (/^function[^(]*\(\) \{\s*\[native code\]\s*\}$/.test(source)) return HIDDEN_SOURCE;
  const parameters = splitAtCommas(parameterList(source)).map(splitAtDefault);
  const callees = parameters.map(({ initial }) => calleeOf(initial));
  const positions = callees.flatMap((callee, position) => (callee === undefined ? [] : position));
  const nested = parameters.reduce((sum, { target }) => sum + countNestedCalls(target), 0);
  if (positions.length === 0 && nested === 0) return NO_MARKERS;

  const declared = new Set(parameters.flatMap(({ target }) => flatten(target)));
  const independent =
    parameters.every(({ target }) => target.every((item) => typeof item === 'string')) &&
    positions.every((position) => callees[position] === callees[positions[0]!]) &&
    !parameters.some(({ initial }) =>
      flatten(initial).some((word) => declared.has(word) || word === 'arguments'),
    );
  return { positions, nested, independent };
}

function parameterList(source: string): Item[] {
  const tokenizer = new Tokenizer(source);
  for (let item = tokenizer.next(); item !== undefined && item !== '=>'; item = tokenizer.next(item)) {
    if (isGroup(item, '(')) return item.items;
  }
  return [];
}

function splitAtDefault(parameter: readonly Item[]): { target: readonly Item[]; initial: readonly Item[] } {
  const equals = parameter.indexOf('=');
  if (equals < 0) return { target: parameter, initial: [] };
  return { target: parameter.slice(0, equals), initial: parameter.slice(equals + 1) };
}

function countNestedCalls(target: readonly Item[]): number {
  const pattern = target.at(-1);
  if (typeof pattern !== 'object') return 0;
  return splitAtCommas(pattern.items)
    .map(splitAtDefault)
    .reduce(
      (sum, part) => sum + countNestedCalls(part.target) + (calleeOf(part.initial) === undefined ? 0 : 1),
      0,
    );
}

/** The text of what an expression calls, if it ends in a call with arguments. */
function calleeOf(expression: readonly Item[]): string | undefined {
  const last = expression.at(-1);
  if (!isGroup(last, '(') || last.items.length === 0) return undefined;
  // Coverage tools write a default as `(count(), Dependency(Mailer))`.
  if (expression.length === 1) return calleeOf(splitAtCommas(last.items).at(-1)!);
  if (expression[0] === 'new' || expression.includes('=>')) return undefined;
  return flatten(expression.slice(0, -1)).join(' ');
}
