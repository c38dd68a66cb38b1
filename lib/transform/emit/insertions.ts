/** Text to put at an offset. The transform only ever inserts, and never a line break before the end, so lines stay put. */
export type Insertion = readonly [offset: number, text: string];

/** Applies insertions that are in order. */
export function applyInsertions(text: string, insertions: readonly Insertion[]): string {
  let result = '';
  let copied = 0;
  for (const [offset, inserted] of insertions) {
    result += text.slice(copied, offset) + inserted;
    copied = offset;
  }
  return result + text.slice(copied);
}

export const inOrder = (insertions: readonly Insertion[]): Insertion[] =>
  insertions.toSorted(([a], [b]) => a - b);

/** A string literal that stays on one line. */
export function quote(text: string): string {
  return JSON.stringify(text).replace(/[\u2028\u2029]/g, (each) => `\\u${each.charCodeAt(0).toString(16)}`);
}

/** A method rather than an arrow, which tsx would name with a slow call each time that a marker runs. */
export const method = (name: string, result: string): string => `${name}() { return ${result}; }`;
