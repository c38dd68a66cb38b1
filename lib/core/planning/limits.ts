/** How long a chain of dependencies may be. Building one recurses, and this stays clear of the stack's end. */
export const MAX_DEPTH = 1000;

export const MAX_NESTING = 32;

/**
 * A generic that expands in two directions has 2^32 forms within `MAX_NESTING`. So one plan may hold only
 * this many forms that nest deeper than `SHALLOW_NESTING`.
 */
export const MAX_DEEP_FORMS = 10_000;
export const SHALLOW_NESTING = 4;

/** Keys with an object as a type argument. More than any schema needs means that objects are made for each request. */
export const MAX_OBJECT_KEYS = 20_000;
