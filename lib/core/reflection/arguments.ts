import type { Key, Resolved } from '../keys/key.js';

/** The argument that a key yields. A string or symbol says nothing of its type, so it fits any. */
export type ArgumentFor<K> = K extends string | symbol ? never : Resolved<K>;

export type ArgumentsFor<D extends readonly Key[]> = { -readonly [I in keyof D]: ArgumentFor<D[I]> };
