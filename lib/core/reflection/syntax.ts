// The parts of a function or a class, read from its source text.
import { flatten, type Group, isGroup, type Item, splitAtCommas, Tokenizer } from './tokenize.js';

/** The names of the functions that make keys. Bundlers number a name that they have seen before. */
export const KEY_FUNCTION =
  /^(?:generic|named|all|optional|lazy|instanceOf|typeArg|keyOf|value|withArgs)\$?\d*$/;

/** How a function or a method is declared. */
export interface Head {
  readonly parameters: Item[];
  readonly async: boolean;
}

export function parameterList(source: string): Item[] {
  return headOf(source).parameters;
}

export function headOf(source: string): Head {
  const tokenizer = new Tokenizer(source);
  const before: Item[] = [];
  let item = tokenizer.next();
  for (; item !== undefined && item !== '=>' && !isGroup(item, '('); item = tokenizer.next(item))
    before.push(item);
  const parameters = isGroup(item, '(') ? item.items : before.slice(-1);
  const head = { parameters, async: before[0] === 'async' };
  // Most bodies need not be read.
  return !head.async && /function\s*\*/.test(source) ? (compiledAsync(tokenizer.rest(item)) ?? head) : head;
}

/** The head of an instance method, from the members of its class. */
export function methodHead(members: readonly Item[], name: string): Head | undefined {
  for (const [index, item] of members.entries()) {
    const [parameters, body] = [members[index + 1], members[index + 2]];
    if (typeof item !== 'string' || item.replace(/^["']|["']$/g, '') !== name) continue;
    if (!isGroup(parameters, '(') || !isGroup(body, '{')) continue;
    const async = members[index - 1] === 'async';
    const modifier = members[index - (async ? 2 : 1)];
    if (typeof modifier === 'string' && /^(?:static|get|set|function)$/.test(modifier)) continue;
    return compiledAsync([body]) ?? { parameters: parameters.items, async };
  }
  return undefined;
}

/**
 * For targets before ES2017, compilers turn an async function into one call of a helper, which is given a
 * generator with the parameters: `(a, ...rest) => __awaiter(this, [a, ...rest], function* (a, b = c()) {})`.
 */
function compiledAsync(afterParameters: readonly Item[]): Head | undefined {
  const body = afterParameters.at(-1);
  const statement = isGroup(body, '{') ? body.items : afterParameters;
  const start = statement.findIndex((item) => item === 'return' || item === '=>');
  const expression = statement.slice(start + 1).filter((item) => item !== ';');
  const helper = expression.findIndex((item) => isGroup(item, '(') && item.items.at(-3) === '*');
  if (start < 0 || helper < 0 || !/await|async/i.test(flatten(expression.slice(0, helper)).join(' ')))
    return undefined;
  const parameters = (expression[helper] as Group).items.at(-2);
  return isGroup(parameters, '(') && parameters.items.length > 0
    ? { parameters: parameters.items, async: true }
    : undefined;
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
  return new Tokenizer(source).rest().findLast((item) => isGroup(item, '{'))?.items ?? [];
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

/** How many defaults stand inside a destructuring pattern that are such a call, or that `counts` accepts. */
export function countNestedCalls(
  target: readonly Item[],
  counts = (initial: readonly Item[]): boolean => calleeOf(initial) !== undefined,
): number {
  const pattern = target.at(-1);
  if (typeof pattern !== 'object') return 0;
  return splitAtCommas(pattern.items)
    .map(splitAtDefault)
    .reduce((sum, part) => sum + countNestedCalls(part.target, counts) + (counts(part.initial) ? 1 : 0), 0);
}
