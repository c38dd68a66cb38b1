import type { Node } from '../planning/node.js';

/** Spelled out for the usual counts, because a spread is several times slower. */
export function instantiate({ type, arity }: Node, args: readonly unknown[]): object {
  const Class = type!;
  switch (arity) {
    case 0:
      return new Class();
    case 1:
      return new Class(args[0]);
    case 2:
      return new Class(args[0], args[1]);
    case 3:
      return new Class(args[0], args[1], args[2]);
    case 4:
      return new Class(args[0], args[1], args[2], args[3]);
    default:
      return new Class(...(arity === args.length ? args : args.slice(0, arity)));
  }
}
