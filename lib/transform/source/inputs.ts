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
