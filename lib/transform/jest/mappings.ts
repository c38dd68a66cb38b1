// The `mappings` of a source map: lines of segments, each a few base-64 numbers that count from the segment before.

/** A column of the output, then, if it has a source: the file, line, column and name there. All count from 0. */
export type Segment = number[];

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
/** Digits from 32 up say that another follows. */
const NUMBER = /[g-z\d+/]*[A-Za-f]/g;

export function decodeMappings(mappings: string): Segment[][] {
  const sums = [0, 0, 0, 0, 0];
  return mappings.split(';').map((line) => {
    sums[0] = 0;
    return (line.match(/[^,]+/g) ?? []).map((segment) =>
      Array.from(segment.matchAll(NUMBER), ([digits], field) => (sums[field]! += decode(digits))),
    );
  });
}

export function encodeMappings(lines: readonly Segment[][]): string {
  const last = [0, 0, 0, 0, 0];
  const encodeField = (value: number, field: number): string => {
    const step = value - last[field]!;
    last[field] = value;
    return encode(step);
  };
  const encodeLine = (segments: Segment[]): string => {
    last[0] = 0;
    return segments.map((segment) => segment.map(encodeField).join('')).join(',');
  };
  return lines.map(encodeLine).join(';');
}

function decode(digits: string): number {
  const bits = digits.split('').reduceRight((sum, digit) => sum * 32 + (DIGITS.indexOf(digit) % 32), 0);
  return bits % 2 === 0 ? bits / 2 : -(bits - 1) / 2;
}

function encode(value: number): string {
  let digits = '';
  let bits = value < 0 ? -value * 2 + 1 : value * 2;
  for (; bits >= 32; bits >>>= 5) digits += DIGITS[32 + (bits % 32)];
  return digits + DIGITS[bits];
}
