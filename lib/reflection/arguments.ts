import type { Key, Resolved } from '../keys/key.js';

/** The arguments that a list of keys yields. A string or symbol says nothing of its type, so it fits any. */
export type ArgumentsFor<D extends readonly Key[]> = {
  -readonly [I in keyof D]: D[I] extends string | symbol ? never : Resolved<D[I]>;
};
