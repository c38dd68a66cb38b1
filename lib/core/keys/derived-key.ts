import { InternTable } from './intern.js';
import { isKey, type Key, Token } from './key.js';
import { keyName } from './key-name.js';
import { isModel, modelName } from './model.js';
import { TypeReference } from './type-reference.js';

/** How a key was made from others. The last four never come from user code. */
export type Form =
  | 'generic' // parts: the open key, then its arguments
  | 'named' // detail: the name
  | 'all' // detail: EXACT or nothing
  | 'optional' // detail: what it gives when its part is absent
  | 'lazy'
  | 'value' // detail: the value
  | 'withArgs' // detail: the arguments
  | 'typeArg' // detail: the index
  | 'instanceOf'
  | 'argument' // a bound `typeArg`, which resolves to its part itself
  | 'forward' // its part, which may need its consumer in turn
  | 'choice' // one case of a selector
  | 'inline'; // detail: a provider that is not registered; parts: its type arguments

/** Keeps a list to the registrations of the very key, with no named ones and no subclasses, as in other containers. */
export const EXACT = 'exact';

const LONGEST_NAME = 400;

/** A key made from other keys. */
export class DerivedKey<T = unknown> extends Token<T> {
  readonly form: Form;
  /** Where a type argument stands, a part may also be a model. */
  readonly parts: readonly Key[];
  readonly detail: unknown;
  /** How many generics deep it goes. */
  readonly nesting: number = 0;
  /** Holds a `typeArg`. */
  readonly open: boolean;
  /** Holds a type reference, so it may later stand for another key. */
  readonly provisional: boolean = false;
  /** Made afresh on each use, so a cache may hold it only weakly. */
  readonly fleeting: boolean;
  /** Made from something that is not a key, as happens in an import cycle. */
  readonly malformed: boolean = false;
  /** Has an object, which is no key, among its type arguments. */
  readonly holdsObject: boolean = false;
  #name: string | undefined;

  constructor(form: Form, parts: readonly Key[], detail?: unknown) {
    super();
    this.form = form;
    this.parts = parts;
    this.detail = detail;
    this.open = form === 'typeArg';
    this.fleeting = form === 'value' || form === 'withArgs';
    for (const part of parts) {
      if (part instanceof DerivedKey) {
        this.nesting = Math.max(this.nesting, part.nesting);
        this.open ||= part.open;
        this.provisional ||= part.provisional;
        this.fleeting ||= part.fleeting;
        this.malformed ||= part.malformed;
        this.holdsObject ||= part.holdsObject;
      } else if (isKey(part)) {
        this.provisional ||= part instanceof TypeReference;
      } else if (isModel(part) && takesModel(form, parts, part)) {
        this.holdsObject = true;
      } else {
        this.malformed = true;
      }
    }
    if (form === 'generic') this.nesting++;
  }

  get name(): string {
    // The name of Pair<T, T> doubles with each level of nesting.
    return (this.#name ??= shorten(this.#spell()));
  }

  #spell(): string {
    const [first, ...rest] = this.parts.map((part) =>
      !isKey(part) && !this.malformed ? modelName(part) : keyName(part),
    );
    switch (this.form) {
      case 'generic':
        return `${first}<${rest.join(', ')}>`;
      case 'named':
        return `${first}[${String(this.detail)}]`;
      case 'value':
        return 'value(…)';
      case 'typeArg':
        return `typeArg(${String(this.detail)})`;
      case 'argument':
        return `Type<${first}>`;
      case 'inline':
        return keyName((this.detail as { key: Key }).key);
      default:
        return `${this.form}(${first})`;
    }
  }
}

function takesModel(form: Form, parts: readonly Key[], part: Key): boolean {
  return form === 'generic'
    ? part !== parts[0]
    : form === 'argument' || form === 'instanceOf' || form === 'inline';
}

function shorten(name: string): string {
  return name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name;
}

const interned = new InternTable<DerivedKey>();
const FIXED_VALUE = Symbol('value');

/** The one key of this form with these parts. */
export function derive<T>(form: Form, parts: readonly Key[], detail?: unknown): DerivedKey<T> {
  let entry = interned.at(form);
  for (const part of parts)
    entry = hasForm(part, 'value') ? entry.at(FIXED_VALUE).at(part.detail) : entry.at(part);
  if (detail !== undefined) entry = entry.at(detail);
  return (entry.value ??= new DerivedKey(form, parts, detail)) as DerivedKey<T>;
}

export function hasForm<F extends Form>(key: unknown, form: F): key is DerivedKey & { readonly form: F } {
  return typeof key === 'object' && key instanceof DerivedKey && key.form === form;
}

/** The key of `T | null`, which is optional and gives `null`. */
export function isNullable(key: unknown): key is DerivedKey & { readonly detail: null } {
  return hasForm(key, 'optional') && key.detail === null;
}

export function isFleeting(key: unknown): boolean {
  return key instanceof DerivedKey && key.fleeting;
}
