const ISOLATIONS = ['read uncommitted', 'read committed', 'repeatable read', 'serializable'] as const;

/**
 * An isolation level, spelled the same for every library.
 *
 * @example
 * const isolation: Isolation = 'repeatable read';
 */
export type Isolation = (typeof ISOLATIONS)[number];

/**
 * The options that every function of `scopewire/database` takes.
 *
 * @example
 * di.addScoped(Tx, pgTransaction(Pool, { isolation: 'serializable' }));
 */
export interface TransactionOptions {
  /** By default, the database's own. */
  readonly isolation?: Isolation;
  /** Have the database refuse writes. */
  readonly readOnly?: boolean;
  /** In a step of a request, take another connection and commit for good, instead of making a savepoint. */
  readonly independent?: boolean;
}

/** Says what an option must be, if it is not that. */
export type OptionCheck = (value: unknown) => string | false;

const isBoolean: OptionCheck = (value) => typeof value !== 'boolean' && 'true or false';

const COMMON: Record<string, OptionCheck> = {
  isolation: (value) => !ISOLATIONS.includes(value as Isolation) && `one of '${ISOLATIONS.join("', '")}'`,
  readOnly: isBoolean,
  independent: isBoolean,
};

export function checkOptions(caller: string, options: unknown, own?: Record<string, OptionCheck>): void {
  if (typeof options !== 'object' || options === null)
    throw new TypeError(`The options of ${caller} must be an object, such as { isolation: 'serializable' }.`);
  const checks = new Map(Object.entries({ ...COMMON, ...own }));
  for (const [name, value] of Object.entries(options)) {
    const check = checks.get(name);
    if (check === undefined)
      throw new TypeError(
        `${caller} has no option "${name}". Its options are ${[...checks.keys()].join(', ')}.`,
      );
    const expected = value !== undefined && check(value);
    if (expected) throw new TypeError(`The ${name} option of ${caller} must be ${expected}.`);
  }
}

export function checkKey(caller: string, key: unknown): void {
  // Of objects, only a token is a key, and each has a name. Knex and postgres.js are functions, as a class is.
  const isDatabase =
    typeof key === 'function'
      ? 'transaction' in key || 'begin' in key
      : typeof key === 'object' && key !== null && !('name' in key);
  if (!isDatabase) return;
  throw new TypeError(
    `${caller} takes the key that the database is registered under, not the database itself: ` +
      `di.addSingleton(Db, { useValue: db }), and then ${caller}(Db).`,
  );
}
