import { readFileSync, statSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';

const TYPESCRIPT = /\.(?:[cm]?ts|tsx)$/;
const DECLARATION = /\.d\.(?:[^./\\]+\.)?[cm]?ts$/;
const INSTALLED = /[\\/]node_modules[\\/]/;

/** A TypeScript file with code in it, as opposed to a declaration file. */
export const isTypeScriptSource = (path: string): boolean => TYPESCRIPT.test(path) && !DECLARATION.test(path);

export const isDeclarationFile = (path: string): boolean => DECLARATION.test(path);

export const isInstalledFile = (path: string): boolean => INSTALLED.test(path);

/** Whether the transform rewrites this file. */
export const isTransformable = (path: string): boolean => isTypeScriptSource(path) && !isInstalledFile(path);

export const withoutExtension = (path: string): string => path.replace(/(?:\.d)?\.[cm]?[jt]sx?$/, '');

export const withoutByteOrderMark = (text: string): string => (text[0] === '\uFEFF' ? text.slice(1) : text);

/** A relative path that reads the same on every platform. */
export const portablePath = (from: string, to: string): string => relative(from, to).replaceAll(sep, '/');

/** Reads text in the encodings that `tsc` accepts: UTF-8, or UTF-16 with a byte-order mark. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  return withoutByteOrderMark(bytes.toString('utf8'));
}

export const ABSENT = '';

/** Changes whenever the file does; `ABSENT` when there is no such file. */
export function fingerprint(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? `${stats.mtimeMs}:${stats.ctimeMs}:${stats.size}` : ABSENT;
  } catch {
    return ABSENT;
  }
}

/** A folder, then each folder above it. */
export function* ancestors(start: string): Generator<string> {
  for (let folder = start; ; folder = dirname(folder)) {
    yield folder;
    if (dirname(folder) === folder) return;
  }
}
