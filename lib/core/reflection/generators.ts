// Reads from a generator's source whether an error that is thrown in at its `yield` would skip its cleanup.
import { flatten, type Group, isGroup, type Item, sourceOf, Tokenizer } from './tokenize.js';

/** The words that join an expression to what follows, so that the next word does not begin a statement. */
const CONTINUES = /^(?:new|await|typeof|void|in|instanceof|async|function|class|extends|yield)$/;
const known = new WeakMap<Function, boolean>();

/** False where the source does not show it, as for a function that only returns a generator. */
export function skipsCleanupOnError(generator: Function): boolean {
  if (!String(Reflect.get(generator, Symbol.toStringTag)).endsWith('GeneratorFunction')) return false;
  if (!known.has(generator))
    known.set(generator, skipsCode((new Tokenizer(sourceOf(generator)).rest().at(-1) as Group).items ?? []));
  return known.get(generator)!;
}

function skipsCode(block: readonly Item[]): boolean {
  return block.some((item, index) => {
    if (item === 'yield') return block[index - 1] !== '.' && hasStatementAfter(block, index + 1);
    if (!isGroup(item, '{') || !flatten(item.items).includes('yield') || isFunctionBody(block, index))
      return false;
    let end = index + 1;
    while (isClause(block[end]))
      end = block.findIndex((next, at) => at > end && isGroup(next, '{')) + 1 || block.length;
    const clauses = block.slice(index + 1, end);
    const isFollowed = block.slice(end).some((next) => next !== ';');
    if (block[index - 1] !== 'try')
      return skipsCode(item.items) || (isFollowed && !flatten(item.items).some(endsOrGuards));
    return !clauses.includes('finally') && isFollowed && flatten(clauses).includes('throw');
  });
}

function hasStatementAfter(block: readonly Item[], start: number): boolean {
  for (let index = start; index < block.length; index++) {
    const [item, next] = [block[index]!, block[index + 1]];
    // Without semicolons, a statement ends where two operands meet.
    const isEnd =
      item === ';' || item === ',' || (isOperand(item) && typeof next === 'string' && beginsStatement(next));
    if (isEnd) return next !== undefined && next !== 'return' && next !== 'else';
  }
  return false;
}

function isOperand(item: Item): boolean {
  return typeof item !== 'string' || (/^[\p{ID_Continue}$'"]/u.test(item) && !CONTINUES.test(item));
}

function beginsStatement(word: string): boolean {
  return /^[\p{ID_Start}_$]/u.test(word) && !/^(?:in|instanceof|extends)$/.test(word);
}

function isClause(item: Item | undefined): boolean {
  return item === 'catch' || item === 'finally' || item === 'else';
}

function endsOrGuards(word: string): boolean {
  return word === 'return' || word === 'finally';
}

/** That of a generator that is declared inside, whose `yield` is its own. */
function isFunctionBody(block: readonly Item[], index: number): boolean {
  return isGroup(block[index - 1], '(') && block.slice(Math.max(0, index - 3), index - 1).includes('*');
}
