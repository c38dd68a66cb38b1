// Reads from a generator's source whether an error that is thrown in at its `yield` would skip its cleanup.
import { flatten, type Group, isGroup, type Item, sourceOf, Tokenizer } from './tokenize.js';

/** The words that join an expression to what follows, so that the next word does not begin a statement. */
const CONTINUES = /^(?:new|await|typeof|void|in|instanceof|async|function|class|extends|yield|else|return)$/;
const HEADS_A_BLOCK = /^(?:if|for|await|while|switch|catch)$/;
const known = new WeakMap<Function, boolean>();

/** What comes after a `yield` within some code: more `code`, an `exit`, or the `end` of that code. */
type Follower = 'code' | 'exit' | 'end';

/** False where the source does not show it, as for a function that only returns a generator. */
export function skipsCleanupOnError(generator: Function): boolean {
  if (!String(Reflect.get(generator, Symbol.toStringTag)).endsWith('GeneratorFunction')) return false;
  if (!known.has(generator)) {
    const body = new Tokenizer(sourceOf(generator)).rest().at(-1) as Group;
    known.set(generator, afterYields(body.items ?? []).includes('code'));
  }
  return known.get(generator)!;
}

/** What follows each `yield` whose error nothing handles. */
function afterYields(items: readonly Item[]): Follower[] {
  return items.flatMap((item, index) => {
    if (typeof item === 'string') return isYield(items, index) ? afterStatement(items, index) : [];
    if (isFunctionBody(items, index)) return [];
    const inner = afterYields(item.items);
    if (items[index - 1] === 'try') return inner.length > 0 ? afterTry(items, index) : [];
    return inner.map((follower) => (follower === 'end' ? afterStatement(items, index) : follower));
  });
}

/** A `finally` is taken to hold the cleanup. So is a `catch`, unless it rethrows and code follows it. */
function afterTry(items: readonly Item[], index: number): Follower[] {
  if (items[index + 1] !== 'catch') return [];
  const handler = index + (isGroup(items[index + 2], '(') ? 3 : 2);
  const rethrows = flatten([items[handler]!]).includes('throw');
  return rethrows && items[handler + 1] !== 'finally' ? [afterStatement(items, handler)] : [];
}

function afterStatement(items: readonly Item[], index: number): Follower {
  let end = index;
  while (!endsStatement(items, end)) if (items[++end] === ',') return 'code';
  let start = index;
  while (start > 0 && !endsStatement(items, start - 1)) start--;
  if (items.slice(start, index).includes('return')) return 'exit';

  const next = items[end + 1];
  if (next === undefined || next === 'break') return 'end';
  if (next === ';' || next === 'else') return afterStatement(items, end + 1);
  if (next !== 'return') return 'code';
  let last = end + 1;
  while (!endsStatement(items, last)) if (isGroup(items[++last], '(')) return 'code';
  return 'exit';
}

function endsStatement(items: readonly Item[], index: number): boolean {
  const [item, next] = [items[index]!, items[index + 1]];
  if (item === ';' || next === undefined) return true;
  // Without semicolons, a statement ends where two operands meet.
  return isOperand(item) && !isCondition(items, index) && typeof next === 'string' && beginsStatement(next);
}

function isYield(items: readonly Item[], index: number): boolean {
  return items[index] === 'yield' && items[index - 1] !== '.' && items[index + 1] !== ':';
}

function isOperand(item: Item): boolean {
  return typeof item !== 'string' || (/^[\p{ID_Continue}$'"]/u.test(item) && !CONTINUES.test(item));
}

function beginsStatement(word: string): boolean {
  return /^[\p{ID_Start}_$]/u.test(word) && !/^(?:in|instanceof|extends)$/.test(word);
}

/** The parentheses of an `if`, a loop or the like. */
function isCondition(items: readonly Item[], index: number): boolean {
  const before = items[index - 1];
  return isGroup(items[index], '(') && typeof before === 'string' && HEADS_A_BLOCK.test(before);
}

/** That of a function or method that is declared inside, whose `yield` is its own. */
function isFunctionBody(items: readonly Item[], index: number): boolean {
  return isGroup(items[index], '{') && isGroup(items[index - 1], '(') && !isCondition(items, index - 1);
}
