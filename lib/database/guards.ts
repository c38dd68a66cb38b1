// Pieces for the stand-ins that refuse statements once a transaction has ended.
import { transactionEnded } from './errors.js';
import type { StatementGate } from './statement-gate.js';

export type Method = (...args: never[]) => unknown;

/** A shallow copy of the same class, with some members replaced. */
export function copyWith<T extends object>(original: T, members: Partial<T>): T {
  return Object.assign(
    Object.create(Object.getPrototypeOf(original) as object | null) as T,
    original,
    members,
  );
}

/**
 * A stand-in for an object of unknown shape, whose methods are called through `call`. So are those of its members, up to
 * `depth` below it.
 */
export function intercept<T extends object>(
  target: T,
  call: (method: () => unknown, name: PropertyKey | undefined, args: unknown[]) => unknown,
  depth = 0,
  [owner, ownName]: [object?, PropertyKey?] = [],
): T {
  return new Proxy(target, {
    get(_, name) {
      const member: unknown = Reflect.get(target, name);
      if (name === 'constructor' || isFixed(target, name)) return member;
      if (typeof member === 'function') return intercept(member, call, 0, [target, name]);
      const isDeeper = depth > 0 && typeof member === 'object' && member !== null;
      return isDeeper ? intercept(member, call, depth - 1) : member;
    },
    // On the object itself, since a proxy has none of its #private members.
    apply: (_, __, args) => call(() => Reflect.apply(target as Method, owner, args), ownName, args),
  });
}

/** Its methods may be synchronous, as those of a query builder are, so they throw. */
export function guardMethods<T extends object>(target: T, { transaction }: StatementGate): T {
  return intercept(target, (method) => {
    if (!transaction.isOpen) throw transactionEnded();
    return method();
  });
}

/** A proxy must give such a property as it is. */
function isFixed(target: object, name: PropertyKey): boolean {
  const property = Object.getOwnPropertyDescriptor(target, name);
  return property?.configurable === false && property.writable === false;
}
