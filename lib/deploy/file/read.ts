import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { limits } from '../limits.js';
import { requirePeers } from '../peers.js';
import { NotFoundError, type Problems } from '../problems.js';
import { decode } from './decode.js';
import { Sections } from './merge.js';

/** Throws if a file cannot be parsed at all. Lesser faults are left in `problems`, to be reported with later ones. */
export async function readSections(paths: readonly string[], problems: Problems): Promise<Sections> {
  await requirePeers('yaml', 'zod');
  const [{ parse }, { checkShape }] = await Promise.all([import('./parse.js'), import('./check-shape.js')]);
  const sections = new Sections();
  let complete = true;
  for (const path of paths) {
    for (const file of await filesAt(path)) {
      sections.files.push(file);
      const text = await readText(file, problems);
      const documents = text === undefined ? undefined : parse(text, file, problems);
      complete &&= documents !== undefined;
      for (const document of documents ?? []) {
        checkShape(document, problems);
        sections.merge(document, problems);
      }
    }
  }
  if (!complete) problems.throwIfAny();
  return sections;
}

async function filesAt(path: string): Promise<string[]> {
  if (!(await stat(path).catch(unreadable(path))).isDirectory()) return [path];
  const entries = await readdir(path, { withFileTypes: true }).catch(unreadable(path));
  const files = entries.filter((entry) => !entry.isDirectory() && /^[^.].*\.ya?ml$/i.test(entry.name));
  if (files.length === 0)
    throw new NotFoundError([{ file: path, message: 'This folder has no .yaml or .yml file.' }]);
  return files.map(({ name }) => join(path, name)).sort();
}

async function readText(file: string, problems: Problems): Promise<string | undefined> {
  // `end` is inclusive: one byte past the limit is read, also from a pipe, which has no size to ask for.
  const bytes = await buffer(createReadStream(file, { end: limits.fileBytes })).catch(unreadable(file));
  if (bytes.length > limits.fileBytes) {
    return problems.add(
      { file },
      `The file is larger than ${limits.fileBytes / 2 ** 20} MiB. Split it into several.`,
    );
  }
  return decode(bytes, file, problems);
}

function unreadable(file: string): (error: NodeJS.ErrnoException) => never {
  return ({ code }) => {
    const message = code === 'ENOENT' ? 'No such file or folder.' : `It cannot be read (${code}).`;
    throw new NotFoundError([{ file, message }]);
  };
}
