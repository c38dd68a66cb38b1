import type { Problems } from '../problems.js';

/** The text of a file in any encoding that YAML allows, with `\n` line ends. */
export function decode(bytes: Buffer, file: string, problems: Problems): string | undefined {
  const encoding = detectEncoding(bytes);
  const decoded = encoding.startsWith('utf-32')
    ? decodeUtf32(bytes, encoding === 'utf-32le')
    : new TextDecoder(encoding).decode(bytes);
  // Files that were joined with `cat` have a byte-order mark at the start of each part.
  const text = decoded.replaceAll(/\r\n?/g, '\n').replaceAll(/^\uFEFF+/gm, '');
  const refuse = (index: number, message: string): undefined =>
    problems.add({ file, line: text.slice(0, index).split('\n').length }, message);

  if (text.includes('\uFFFD') && !isValid(bytes, encoding)) {
    const message = `This line is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`;
    return refuse(text.indexOf('\uFFFD'), message);
  }
  // oxlint-disable-next-line no-control-regex
  const control = text.search(/[\0-\x08\x0B\x0C\x0E-\x1F]/);
  if (control >= 0) return refuse(control, 'This line has a control character. Is this a YAML text file?');
  return text;
}

/** By the byte-order mark, or else by the zero bytes of the first character, as YAML 1.2 section 5.2 lays down. */
function detectEncoding([a, b, c, d]: Buffer): string {
  if (a === 0 && b === 0) return 'utf-32be';
  if (c === 0 && d === 0 && (b === 0 || (a === 0xff && b === 0xfe))) return 'utf-32le';
  if (a === 0 || (a === 0xfe && b === 0xff)) return 'utf-16be';
  if (b === 0 || (a === 0xff && b === 0xfe)) return 'utf-16le';
  return 'utf-8';
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean): string {
  let text = '';
  for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
    const point = littleEndian ? bytes.readUInt32LE(offset) : bytes.readUInt32BE(offset);
    text += point > 0x10ffff ? '\uFFFD' : String.fromCodePoint(point);
  }
  return bytes.length % 4 === 0 ? text : `${text}\uFFFD`;
}

function isValid(bytes: Buffer, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}
