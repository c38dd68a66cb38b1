import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ancestors } from './files.js';

export const hash = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 32);

/** scopewire's folder in the nearest node_modules, if there is one. */
export function cacheFolder(start: string): string | undefined {
  const installed = [...ancestors(start)].map((each) => join(each, 'node_modules')).find(existsSync);
  return installed && join(installed, '.cache', 'scopewire');
}

/** Writes a file that another process may be reading. Returns false if that cannot be done, as on a read-only disk. */
export function writeAtomically(path: string, text: string): boolean {
  const draft = `${path}.${randomUUID()}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, text);
    renameSync(draft, path);
    return true;
  } catch {
    if (existsSync(draft)) rmSync(draft, { force: true });
    return false;
  }
}
