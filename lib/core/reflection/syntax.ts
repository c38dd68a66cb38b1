// The parts of a function or a class, read from its source text.
import { flatten, isGroup, type Item, splitAtCommas, Tokenizer } from './tokenize.js';

export function parameterList(source: string): Item[] {
  const tokenizer = new Tokenizer(source);
  for (let item = tokenizer.next(); item !== undefined && item !== '=>'; item = tokenizer.next(item)) {
    if (isGroup(item, '(')) return item.items;
  }
  return [];
}

export function splitAtDefault(parameter: readonly Item[]): {
  target: readonly Item[];
  initial: readonly Item[];
} {
  const equals = parameter.indexOf('=');
  if (equals < 0) return { target: parameter, initial: [] };
  return { target: parameter.slice(0, equals), initial: parameter.slice(equals + 1) };
}

export function classBody(source: string): Item[] {
  const tokenizer = new Tokenizer(source);
  let members: Item[] = [];
  for (let item = tokenizer.next(); item !== undefined; item = tokenizer.next(item)) {
    if (isGroup(item, '{')) members = item.items;
  }
  return members;
}

/** The text of what an expression calls, if it ends in a call with arguments, as a `Dependency()` marker does. */
export function calleeOf(expression: readonly Item[]): string | undefined {
  const last = expression.at(-1);
  if (!isGroup(last, '(') || last.items.length === 0) return undefined;
  // Coverage tools write a default as `(count(), Dependency(Mailer))`.
  if (expression.length === 1) return calleeOf(splitAtCommas(last.items).at(-1)!);
  if (expression[0] === 'new' || expression.includes('=>')) return undefined;
  return flatten(expression.slice(0, -1)).join(' ');
}

/** How many defaults that are such a call stand inside a destructuring pattern. */
export function countNestedCalls(target: readonly Item[]): number {
  const pattern = target.at(-1);
  if (typeof pattern !== 'object') return 0;
  return splitAtCommas(pattern.items)
    .map(splitAtDefault)
    .reduce(
      (sum, part) => sum + countNestedCalls(part.target) + (calleeOf(part.initial) === undefined ? 0 : 1),
      0,
    );
}
