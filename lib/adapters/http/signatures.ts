/**
 * Types the parameters of a callback that has exactly as many required ones as `Args`, and leaves those
 * after them alone, so that in `(req, res, users = Dependency(Users))` the third is not typed as `next`.
 *
 * TypeScript drops the signatures that are too short for a callback, and takes no context from a type
 * with several left that it cannot merge. So the second signature hides the first from shorter callbacks.
 */
interface Exactly<Args extends unknown[], Shorter extends unknown[], Self> {
  (this: Self, ...args: Args): unknown;
  <Hidden>(...args: Shorter): Hidden;
}

/**
 * For the first overload of `handler`, which only lends parameter types to a callback written in place.
 * The overloads after it accept the callback.
 */
export type Lend<Args extends unknown[], Self = unknown> = Args extends [...infer Shorter, unknown]
  ? Exactly<Args, Shorter, Self>
  : never;

/** The names of the members of `Controller` that fit `Shape`. */
export type MethodOf<Controller, Shape> = {
  [Name in keyof Controller]: Controller[Name] extends Shape ? Name : never;
}[keyof Controller];
