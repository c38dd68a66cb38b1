import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Insertion } from '../emit/insertions.js';
import { ancestors, fingerprint } from '../source/files.js';
import type { Transformed } from '../transform.js';

interface Entry {
  readonly digest: string;
  readonly inputs: readonly (readonly [path: string, fingerprint: string])[];
  readonly insertions: readonly Insertion[];
}

/** How long a file's fingerprint is trusted: files that import the same file mostly load together. */
const FRESH_MS = 1000;

const hash = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 32);

/** Keeps each file's insertions between runs. It is only ever a shortcut, so no failure of it is an error. */
export class TransformCache {
  readonly #folder: string | undefined;
  /** Changes with each install or build of scopewire. */
  readonly #release = fingerprint(fileURLToPath(import.meta.url)) + import.meta.url;
  readonly #fingerprints = new Map<string, string>();
  #checkedAt = 0;

  constructor() {
    const installed = [...ancestors(process.cwd())]
      .map((each) => join(each, 'node_modules'))
      .find(existsSync);
    const isOff = Boolean(process.env.SCOPEWIRE_DISABLE_CACHE);
    this.#folder = installed && !isOff ? join(installed, '.cache', 'scopewire') : undefined;
  }

  /** `name` is what the entry is for; a new `text` replaces the old entry, so the cache does not grow with edits. */
  through(name: string, text: string, compute: () => Transformed): readonly Insertion[] {
    if (!this.#folder) return compute().insertions;
    const path = join(this.#folder, `${hash(name)}.json`);
    const digest = hash(this.#release + text);
    const cached = this.#read(path, digest);
    if (cached) return cached;
    const { insertions, inputs } = compute();
    if (inputs.complete) this.#write(path, { digest, inputs: [...inputs.files], insertions });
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

  #write(path: string, entry: Entry): void {
    // Another process may be reading the entry.
    const draft = `${path}.${randomUUID()}`;
    try {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(draft, JSON.stringify(entry));
      renameSync(draft, path);
    } catch {
      if (existsSync(draft)) rmSync(draft, { force: true });
    }
  }
}
