import { type Key, Token } from './key.js';

/** A type named in transformed code, whose class (if it has one) may not have been loaded yet. */
export abstract class TypeReference<T = unknown> extends Token<T> {
  /** The key that it stands for now: itself while its class is not loaded, and for ever if it has none. */
  abstract dereference(): Key;
  /** Loads the module that declares the class. */
  load?(): Promise<unknown>;
  /** The class is in a package, which the transform does not stamp. */
  declare readonly external?: boolean | undefined;
  /** It stands for the value of a constant, as in `typeof users`, and not for a class. */
  declare readonly isConstant?: boolean | undefined;
  /** Set when the type cannot be a key: says which parameter it is, and what to do. */
  declare readonly problem?: string | undefined;
}
