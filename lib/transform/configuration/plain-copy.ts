// oxc-resolver and tsx each read a tsconfig.json by themselves, and refuse or ignore some that tsc accepts, such as
// one saved as UTF-16. They are handed a plain copy of such a file instead.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { cacheFolder, hash, writeAtomically } from '../source/cache-folder.js';
import { portablePath } from '../source/files.js';
import type { Inputs } from '../source/inputs.js';
import { absoluteIn, mapPaths, PATH_OPTIONS, readTsconfig, type Tsconfig } from './read.js';

let temporary: string | undefined;

/** The path of a file that means what `tsconfig` does, and that other tools can read. That is nearly always its own. */
export function plainTsconfig(tsconfig: Tsconfig, inputs: Inputs, referrers: readonly string[] = []): string {
  const references = tsconfig.references
    .filter((path) => !referrers.includes(path))
    .map((path) => plainTsconfig(readTsconfig(path, inputs), inputs, [...referrers, tsconfig.path]));
  if (tsconfig.isPlain && references.every((path) => tsconfig.references.includes(path)))
    return tsconfig.path;

  const name = `tsconfig.${hash(tsconfig.path)}.json`;
  const textIn = (folder: string): string => JSON.stringify(relocate({ ...tsconfig, references }, folder));
  const cache = cacheFolder(dirname(tsconfig.path));
  if (cache && writeAtomically(join(cache, name), textIn(cache))) return join(cache, name);
  temporary ??= temporaryFolder();
  writeFileSync(join(temporary, name), textIn(temporary));
  return join(temporary, name);
}

function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'scopewire-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const mapValues = (object: object, change: (value: unknown, name: string) => unknown): object =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name) ?? undefined]));

/** The same configuration, written for a file in another folder. */
function relocate(
  { path, compilerOptions, lists, pathsFolder, references }: Tsconfig,
  folder: string,
): object {
  const from = (start: string) => (to: string) => `./${portablePath(start, to)}`.replace(/^\.\/(?=\.\.)/, '');
  const baseUrl = typeof compilerOptions.baseUrl === 'string' ? compilerOptions.baseUrl : undefined;
  const target = (each: string): string =>
    from(baseUrl ?? folder)(absoluteIn(path, baseUrl ?? pathsFolder!, each));
  const everything = lists.files ? undefined : [join(dirname(path), '**/*')];
  return {
    compilerOptions: mapValues(compilerOptions, (value, name) => {
      if (name === 'paths' && value) return mapValues(value, (targets) => mapPaths(targets, target));
      return PATH_OPTIONS.includes(name) ? mapPaths(value, from(folder)) : value;
    }),
    ...mapValues({ include: everything, ...lists }, (list) => mapPaths(list, from(folder))),
    references: references.map((each) => ({ path: from(folder)(each) })),
  };
}
