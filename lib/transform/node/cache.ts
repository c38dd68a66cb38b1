import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Insertion } from '../emit/insertions.js';
import { cacheFolder, hash, writeAtomically } from '../source/cache-folder.js';
import { fingerprint } from '../source/files.js';
import type { Transformed } from '../transform.js';

interface Entry {
  readonly digest: string;
  readonly inputs: readonly (readonly [path: string, fingerprint: string])[];
  readonly insertions: readonly Insertion[];
}

/** How long a file's fingerprint is trusted: files that import the same file mostly load together. */
const FRESH_MS = 1000;

/** Keeps each file's insertions between runs. It is only ever a shortcut, so no failure of it is an error. */
export class TransformCache {
  readonly #folder = process.env.SCOPEWIRE_DISABLE_CACHE ? undefined : cacheFolder(process.cwd());
  /** Changes with each install or build of scopewire. */
  readonly #release = fingerprint(fileURLToPath(import.meta.url)) + import.meta.url;
  readonly #fingerprints = new Map<string, string>();
  #checkedAt = 0;

  /** `name` is what the entry is for; a new `text` replaces the old entry, so the cache does not grow with edits. */
  through(name: string, text: string, compute: () => Transformed): readonly Insertion[] {
    if (!this.#folder) return compute().insertions;
    const path = join(this.#folder, `${hash(name)}.json`);
    const digest = hash(this.#release + text);
    const cached = this.#read(path, digest);
    if (cached) return cached;
    const { insertions, inputs } = compute();
    const entry: Entry = { digest, inputs: [...inputs.files], insertions };
    if (inputs.complete) writeAtomically(path, JSON.stringify(entry));
    return insertions;
  }

  #read(path: string, digest: string): readonly Insertion[] | undefined {
    if (performance.now() - this.#checkedAt > FRESH_MS) {
      this.#fingerprints.clear();
      this.#checkedAt = performance.now();
    }
    try {
      const entry = JSON.parse(readFileSync(path, 'utf8')) as Entry;
      const isValid =
        entry.digest === digest && entry.inputs.every(([input, print]) => this.#fingerprint(input) === print);
      return isValid ? entry.insertions : undefined;
    } catch {
      return undefined;
    }
  }

  #fingerprint(path: string): string {
    let print = this.#fingerprints.get(path);
    if (print === undefined) this.#fingerprints.set(path, (print = fingerprint(path)));
    return print;
  }
}
