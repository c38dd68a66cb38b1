// A model is a type argument that is no class: a Drizzle table, a Mongoose model, a schema. It stands for itself.
import { describeForeignToken } from '../errors/copies.js';
import { Token } from './key.js';

/** An array, a promise or a token of another copy is a mistake, and so stays an error. */
export function isModel(candidate: unknown): boolean {
  if (typeof candidate === 'function') return isMongooseModel(candidate);
  if (typeof candidate !== 'object' || candidate === null || candidate instanceof Token) return false;
  return !Array.isArray(candidate) && !(candidate instanceof Promise) && !describeForeignToken(candidate);
}

/** A function, and so a key as well, but one that is used as an object. Each is called `model`. */
export function isMongooseModel(candidate: Function): candidate is Function & { modelName: string } {
  return Object.hasOwn(candidate, 'modelName') && 'discriminators' in candidate;
}

interface Named {
  readonly name?: unknown;
  readonly options?: Named;
  readonly [member: symbol]: Named | undefined;
}

/** What its library calls it: a Drizzle table or view, a TypeORM schema, or anything with a `name`. */
export function modelName(model: object): string {
  const named = model as Named;
  const names = [
    named[Symbol.for('drizzle:Name')],
    named[Symbol.for('drizzle:ViewBaseConfig')]?.name,
    named.options?.name,
    named.name,
    model.constructor?.name,
  ];
  return names.find((name): name is string => typeof name === 'string' && name !== '') ?? 'Object';
}
