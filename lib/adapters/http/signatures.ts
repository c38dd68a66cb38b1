export type AnyFunction = (...args: never[]) => unknown;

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
  // No callback fits this, which TypeScript finds only after it has typed the parameters.
  new (): never;
}

export type Lend<Args extends unknown[], Self = unknown> = Args extends [...infer Shorter, unknown]
  ? Exactly<Args, Shorter, Self>
  : never;

/** Lends to a callback that takes the first one, two or more of `Args`. */
export type LendEach<Args extends unknown[], Self = unknown> = Args extends [...infer Shorter, unknown]
  ? Exactly<Args, Shorter, Self> | LendEach<Shorter, Self>
  : never;

/**
 * The parameter of the first overload of `handler`, which accepts nothing. It gives a callback written in
 * place the types that the router `Expected`, and a later overload then accepts the callback. Only while
 * the type waits on `Expected` does TypeScript fill that in with the router's defaults, such as a path's parameters.
 */
export type Lending<Expected, Signatures> = [Expected] extends [AnyFunction] ? Signatures : never;

type Or<T, Default> = [T] extends [never] ? Default : T;

/** The argument that the router passes at a position, if it has the `Shape` of one. */
export type Passed<Expected, Position extends number, Shape, Default> = Or<
  Expected extends (...args: infer Args) => unknown
    ? unknown extends Args[Position]
      ? never
      : Extract<Args[Position], Shape>
    : never,
  Default
>;

type RequiredOf<Args> = Args extends [infer First, ...infer Rest] ? [First, ...RequiredOf<Rest>] : [];

/** The parameters before the first marker: those that the framework fills. */
export type Declared<F> = F extends (...args: infer Args) => unknown ? RequiredOf<Args> : never;

/** A declared parameter, or `unknown` where the function does without. */
export type Taken<F, Position extends number> = [...Declared<F>, unknown, unknown, unknown][Position];

/**
 * `F`, if it has `Count` required parameters, and they are the framework's: either narrower than `Shapes`, as
 * a request with typed parameters is, or wider than `Given`, as Node's own request is.
 */
export type Fitting<
  F,
  Shapes extends unknown[],
  Given extends unknown[],
  Count = number,
> = F extends AnyFunction
  ? Declared<F>['length'] extends Count
    ? Declared<F> extends Partial<Shapes>
      ? F
      : Given extends [...Declared<F>, ...unknown[]]
        ? F
        : never
    : never
  : never;

/** The names of the methods of `Controller` that are `Fitting`. */
export type MethodOf<Controller, Shapes extends unknown[], Given extends unknown[], Count = number> = keyof {
  [
    Name in keyof Controller as [Fitting<Controller[Name], Shapes, Given, Count>] extends [never]
      ? never
      : Name
  ]: Name;
} &
  keyof Controller;
