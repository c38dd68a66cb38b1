import { ABSENT, fingerprint } from './files.js';

/** The files that an answer was drawn from, present or absent, as they were at the time. */
export class Inputs {
  readonly files = new Map<string, string>();
  /** False once the answer rests on something that no file's fingerprint covers. */
  complete = true;

  /** Records a file and returns its fingerprint. */
  add(path: string): string {
    let print = this.files.get(path);
    if (print === undefined) this.files.set(path, (print = fingerprint(path)));
    return print;
  }

  exists(path: string): boolean {
    return this.add(path) !== ABSENT;
  }

  include(other: Inputs): void {
    for (const [path, print] of other.files) this.files.set(path, print);
  }
}

/** Remembers answers by name, each with the files that it was drawn from. */
export class Memo<T> {
  readonly #known = new Map<string, { readonly value: T; readonly inputs: Inputs }>();

  /** Adds those files to `inputs`, whether the answer is new or remembered. */
  get(name: string, inputs: Inputs, find: (inputs: Inputs) => T): T {
    let known = this.#known.get(name);
    if (!known) {
      const own = new Inputs();
      this.#known.set(name, (known = { value: find(own), inputs: own }));
    }
    inputs.include(known.inputs);
    return known.value;
  }

  clear(): void {
    this.#known.clear();
  }
}
