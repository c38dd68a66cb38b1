import { invalidArgument } from '../errors/usage.js';
import { generic } from './generic.js';
import { type Key, type Resolved, Token } from './key.js';
import type { StandardSchema } from './standard-schema.js';

/**
 * A token with a schema. It may be provided with anything, since the schema makes a `T` of it or refuses it.
 *
 * @example
 * const Port: ParsedToken<number> = token('Port', { schema: z.coerce.number() });
 */
export interface ParsedToken<T = unknown> extends Token<T> {
  readonly schema: StandardSchema<T>;
}

/** What a key may be provided with. */
export type Accepted<K> = K extends ParsedToken ? unknown : Resolved<K>;

export class PlainToken<T> extends Token<T> {
  readonly name: string;
  readonly schema: StandardSchema<T> | undefined;

  constructor(name: string, schema?: StandardSchema<T>) {
    super();
    this.name = name;
    this.schema = schema;
  }
}

/**
 * Makes a key for something that has no class, such as an interface or a setting. Tokens match by
 * identity, never by name. With a `schema`, what is provided is checked, and consumers get the parsed result.
 *
 * @example
 * const Clock = token<{ now(): Date }>('Clock');
 * const Port = token('Port', { schema: z.coerce.number() });
 */
export function token<T>(name: string, options: { readonly schema: StandardSchema<T> }): ParsedToken<T>;
export function token<T>(name: string, options?: { readonly schema?: StandardSchema<T> }): Token<T>;
export function token<T>(name: string, options?: { readonly schema?: StandardSchema<T> }): Token<T> {
  requireName(name);
  const schema = options?.schema;
  if (schema !== undefined && typeof schema?.['~standard']?.validate !== 'function') {
    throw invalidArgument(
      `The schema of token ${name} is not a Standard Schema.`,
      'Pass a schema from a library that implements it, such as Zod, Valibot or ArkType.',
    );
  }
  return new PlainToken(name, schema);
}

/**
 * Makes the open key of a generic interface. Register it once, and call it to get a closed form.
 *
 * @example
 * const Store = genericToken<<T>(model: Key<T>) => Token<Store<T>>>('Store');
 * di.addScoped(Store, { useClass: SqlStore });
 * const users = await scope.resolve(Store(User));
 */
export function genericToken<F extends (...args: never[]) => Token>(name: string): F & Token {
  requireName(name);
  const open = (...args: [Key, ...Key[]]): Token => generic(open as unknown as Token, ...args);
  Object.defineProperty(open, 'name', { value: name });
  return Object.setPrototypeOf(open, Token.prototype) as F & Token;
}

function requireName(name: unknown): void {
  if (typeof name !== 'string' || name === '') {
    throw invalidArgument('A token needs a name to show in errors.', "Give it one: token<Clock>('Clock').");
  }
}
