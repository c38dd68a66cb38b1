const MAX_LISTED = 12;

/** The sentence that follows an unknown name: the nearest known one, or else what is known. */
export function suggest(name: string, known: Iterable<string>): string {
  const names = [...new Set(known)];
  const near = nearest(name, names);
  if (near !== undefined) return `Did you mean ${JSON.stringify(near)}?`;
  if (names.length === 0) return 'There are none.';
  const more = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : '';
  return `Known: ${names.slice(0, MAX_LISTED).join(', ')}${more}.`;
}

function nearest(name: string, known: readonly string[]): string | undefined {
  const wanted = fold(name);
  let best: string | undefined;
  let bound = Math.min(3, Math.ceil(wanted.length / 3)) + 1;
  for (const candidate of known) {
    const edits = distance(wanted, fold(candidate), bound);
    if (edits < bound) [best, bound] = [candidate, edits];
  }
  if (best !== undefined || wanted.length < 3) return best;
  return known.find((candidate) => fold(candidate).startsWith(wanted));
}

function fold(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replaceAll(/[-_\s]/g, '');
}

/** Edits between two words, where swapping neighbours is one. Gives up at `bound`. */
function distance(a: string, b: string, bound: number): number {
  if (Math.abs(a.length - b.length) >= bound || a.length > 200) return bound;
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const replaced = previous[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(previous[j]! + 1, row[j - 1]! + 1, replaced, swapped ? older[j - 2]! + 1 : bound);
    }
    if (Math.min(...row) >= bound) return bound;
    [older, previous] = [previous, row];
  }
  return previous[b.length]!;
}
