import { calleeOf, countNestedCalls, parameterList, splitAtDefault } from './syntax.js';
import { flatten, splitAtCommas } from './tokenize.js';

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
