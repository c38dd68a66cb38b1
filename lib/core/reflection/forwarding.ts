// Tells a wrapper that names its parameters, such as `(req, res, next) => fn(req, res, next)`, from its source.
import { parameterList } from './syntax.js';
import { flatten, isGroup, type Item, splitAtCommas, Tokenizer } from './tokenize.js';

/** Whether the function passes all of its arguments, as they came, to a function in a variable. */
export function passesArgumentsOn(source: string): boolean {
  const names = splitAtCommas(parameterList(source)).filter((parameter) => parameter.length > 0);
  const items = new Tokenizer(source).rest();
  return callsWith(items.slice(items.findIndex((item) => isGroup(item, '(')) + 1), textOf(names));
}

function callsWith(items: readonly Item[], parameters: string): boolean {
  return items.some((item, at) => {
    if (typeof item === 'string') return false;
    const given = argumentsAt(items, at);
    return given === parameters || given === 'arguments' || callsWith(item.items, parameters);
  });
}

/** The arguments of `fn(…)`, `fn.call(self, …)` or `fn.apply(self, …)`, if that is what ends here. */
function argumentsAt(items: readonly Item[], at: number): string | undefined {
  const [callee, group, after] = [items[at - 1], items[at], items[at + 1]];
  // Parentheses before a body are the parameters of a function inside.
  if (typeof callee !== 'string' || !isGroup(group, '(') || after === '=>' || isGroup(after, '{'))
    return undefined;
  const given = splitAtCommas(group.items).filter((argument) => argument.length > 0);
  if (items[at - 2] !== '.') return textOf(given);
  if (callee === 'call') return textOf(given.slice(1));
  if (callee !== 'apply') return undefined;
  const list = given[1]?.[0];
  return textOf(isGroup(list, '[') ? splitAtCommas(list.items) : given.slice(1));
}

function textOf(list: readonly Item[][]): string {
  return list.map((items) => flatten(items).join(' ')).join();
}
