import { calleeOf, countNestedCalls, headOf, type Head, KEY_FUNCTION, splitAtDefault } from './syntax.js';
import { flatten, type Item, splitAtCommas } from './tokenize.js';

/** What a function's source says about its parameters. Functions with the same text share one. */
export interface Signature {
  /** The positions whose default is a call with arguments, and so may be a `Dependency()` marker. */
  readonly positions: readonly number[];
  /** Those of `positions` that call something named `Dependency`. A minifier leaves none. */
  readonly named: readonly number[];
  /** How many such defaults stand inside destructuring patterns. Very many when the source is hidden. */
  readonly nested: number;
  /** If one of the calls is a marker then all are, and no default reads another parameter. */
  readonly independent: boolean;
  /**
   * How likely the markers are to name the same keys at every call: `constant` if they name only classes and the
   * like, `variable` if they read other variables, and `computed` if they depend on the call or on a condition.
   */
  readonly keys: 'constant' | 'variable' | 'computed';
  /** How many parameters come before the first default. Infinite if they end in a rest parameter. */
  readonly arity: number;
  /** Declared with `async`, even if a compiler has turned it into a generator. */
  readonly async: boolean;
}

/** Small enough to stay an integer in the engine. */
const ANY_NUMBER = 2 ** 29;

/** That of a bound or native function. */
export const HIDDEN_SOURCE: Signature = {
  positions: [],
  named: [],
  nested: ANY_NUMBER,
  independent: false,
  keys: 'computed',
  arity: 0,
  async: false,
};

const REMEMBERED_SOURCES = 10_000;
// A closure made for each request is a new function with old text.
const bySource = new Map<string, Signature>();

export function signatureOf(source: string): Signature {
  let signature = bySource.get(source);
  if (signature === undefined) {
    if (bySource.size >= REMEMBERED_SOURCES) bySource.clear();
    const isHidden = /^function[^(]*\(\) \{\s*\[native code\]\s*\}$/.test(source);
    bySource.set(source, (signature = isHidden ? HIDDEN_SOURCE : readSignature(headOf(source))));
  }
  return signature;
}

/** Whether its source shows a default that may be a marker. */
export function showsMarkers(signature: Signature): boolean {
  return signature !== HIDDEN_SOURCE && (signature.positions.length > 0 || signature.nested > 0);
}

/** How many markers a call with these arguments may evaluate. */
export function countMarkers({ positions, nested }: Signature, args: readonly unknown[]): number {
  let count = nested;
  for (let index = 0; index < positions.length; index++) if (isOmitted(positions[index]!, args)) count++;
  return count;
}

/** The n-th of `positions` that these arguments leave to its default, or -1. */
export function omittedPosition(positions: readonly number[], args: readonly unknown[], n: number): number {
  for (let index = 0, left = n; index < positions.length; index++)
    if (isOmitted(positions[index]!, args) && left-- === 0) return positions[index]!;
  return -1;
}

function isOmitted(position: number, args: readonly unknown[]): boolean {
  return position >= args.length || args[position] === undefined;
}

export function readSignature(head: Head): Signature {
  const parameters = splitAtCommas(head.parameters).map(splitAtDefault);
  const callees = parameters.map(({ initial }) => calleeOf(initial));
  const positions = callees.flatMap((callee, position) => (callee === undefined ? [] : position));
  const nested = parameters.reduce((sum, { target }) => sum + countNestedCalls(target), 0);

  const declared = new Set(parameters.flatMap(({ target }) => flatten(target)).filter(isWord));
  const readsCall = (word: string): boolean => declared.has(word) || word === 'arguments';
  const independent =
    nested === 0 &&
    positions.every((at) => callees[at] === callees[positions[0]!] && parameters[at]!.target.every(isWord)) &&
    !parameters.some(
      ({ target, initial }) => flatten(initial).some(readsCall) || flatten(target).includes('='),
    );
  const keys = positions.flatMap((at) => flatten(parameters[at]!.initial.slice(-1)));
  const named = positions.filter((at) => /\bDependency\$?\d*$/.test(callees[at]!));
  // As in `url = override ?? Dependency(Url)`, where more than a name stands before the call.
  const isConditional = named.some((at) => /[^\p{ID_Continue}$ .,(]/u.test(callees[at]!));
  return {
    positions,
    named,
    nested,
    independent,
    keys: isConditional || keys.some(readsCall) ? 'computed' : steadinessOf(keys),
    arity: arityOf(parameters),
    async: head.async,
  };
}

function arityOf(parameters: readonly ReturnType<typeof splitAtDefault>[]): number {
  const end = parameters.findIndex(
    ({ target, initial }) => target.length === 0 || target[0] === '...' || initial.length > 0,
  );
  if (end < 0) return parameters.length;
  const isPlain = parameters.slice(0, end).every(({ target }) => target.every(isWord));
  return isPlain && parameters[end]!.target[0] === '...' ? Infinity : end;
}

function steadinessOf(words: readonly string[]): Signature['keys'] {
  // The transform writes its keys as data, under a version number.
  if (words.some((word, at) => word === 'scopewire' && words[at + 1] === ':')) return 'constant';
  if (words.some((word) => /^(?:this|new|[?&|`[])$/.test(word))) return 'computed';
  const names = words.filter((word, at) => /^[\p{ID_Start}_$]/u.test(word) && words[at + 1] !== '.');
  return names.every((name) => /^\p{Lu}/u.test(name) || KEY_FUNCTION.test(name)) ? 'constant' : 'variable';
}

function isWord(item: Item): boolean {
  return typeof item === 'string' && /^[\p{ID_Continue}$]/u.test(item);
}
