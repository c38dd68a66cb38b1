// What TypeScript 5.4 added, made up for in 5.2 and 5.3. Newer compilers see only the plain types.

// A plain comment would not reach the declarations.
/** @ts-ignore before 5.4 the name is unknown, and so fits anything */
type BuiltInNoInfer<T> = NoInfer<T>;

type Since54<New, Old> = [BuiltInNoInfer<0>] extends [1] ? Old : New;

/** `T`, with no inference from this place. */
export type Uninferred<T> = Since54<BuiltInNoInfer<T>, [T][T extends unknown ? 0 : never]>;

/** Takes the same functions as one signature would, but types no parameter: the two cannot be merged. */
interface Untyping<Args extends unknown[], R> {
  (...args: Args): R;
  <_Unmergeable>(...args: Args): R;
}

/** Types a callback with one required parameter more than `Args`, and no other: longer ones match neither signature. */
interface OneLonger<Args extends unknown[], R> {
  (...args: [...Args, never]): R;
  <_Unmergeable>(...args: Args): R;
}

/**
 * A function that takes `Args`, and then whatever it likes. Before 5.4, a rest of `never` would also become the
 * type of a marker such as `port = Dependency(Port)`, so there the callback is typed only up to its markers.
 */
export type OpenFunction<Args extends unknown[] = [], R = unknown> = Since54<
  (...args: [...Args, ...never[]]) => R,
  | Untyping<[...Args, ...never[]], R>
  | ((...args: Args) => R)
  | OneLonger<Args, R>
  | OneLonger<[...Args, never], R>
  | OneLonger<[...Args, never, never], R>
  | OneLonger<[...Args, never, never, never], R>
>;
