// Transformed code may name a constant that it does not import, as in `Repository<typeof users>`. Its module may
// be loaded all the same, and its value be in another key, so no provider is chosen until that value is known.
import { unknownConstant } from '../errors/plan-problems.js';
import { DerivedKey, hasForm } from '../keys/derived-key.js';
import { baseOf } from '../keys/generic.js';
import type { Key } from '../keys/key.js';
import { dereference } from '../keys/substitute.js';
import { TypeReference } from '../keys/type-reference.js';
import type { Registry } from '../registry/registry.js';
import type { Catalogue } from './catalogue.js';
import { broken, type Node, UnloadedNode } from './node.js';

/** Constants whose module was loaded, whether or not it gave a value. */
const tried = new WeakSet<TypeReference>();

/** The constants that one plan waits for. */
export class PendingConstants {
  readonly #registry: Registry;
  readonly #catalogue: Catalogue;
  #registered: Key[] | undefined;

  constructor(registry: Registry, catalogue: Catalogue) {
    this.#registry = registry;
    this.#catalogue = catalogue;
  }

  /** A node that loads what a dereferenced key waits for, or says why it cannot. Nothing if it need not wait. */
  nodeFor(key: DerivedKey): Node | undefined {
    const pending = this.of(key);
    if (pending.length === 0) return undefined;
    const lost = pending.find((each) => each.load === undefined || tried.has(each));
    if (lost !== undefined) return broken(key, unknownConstant(lost.name));
    return new UnloadedNode(key, () =>
      Promise.all(pending.map((each) => each.load!().then(() => tried.add(each)))),
    );
  }

  /** Those in the key, and in the registered forms of its generic. */
  of(key: Key): TypeReference[] {
    if (hasForm(key, 'argument') || hasForm(key, 'instanceOf')) return constantsIn(key);
    const closed = hasForm(key, 'all') ? key.parts[0]! : key;
    if (!hasForm(closed, 'generic') && !hasForm(closed, 'named')) return [];
    const base = baseOf(closed);
    this.#registered ??= this.#registry.provisionalKeys().filter((each) => constantsIn(each).length > 0);
    const forms = this.#registered.map((each) => dereference(each)).filter((each) => baseOf(each) === base);
    // Another container may have loaded them.
    if (forms.length > 0) this.#catalogue.refresh();
    const pending = [closed, ...forms].flatMap((each) => constantsIn(each));
    // With no provider of any form, the value changes nothing.
    return pending.length > 0 && this.#catalogue.hasRelatives(base) ? pending : [];
  }
}

function constantsIn(key: Key, seen?: Set<Key>): TypeReference[] {
  if (key instanceof TypeReference) return key.isConstant ? [key] : [];
  if (!(key instanceof DerivedKey) || !key.provisional || seen?.has(key)) return [];
  // Arguments repeat, as in Pair<T, T>, which would make the walk exponential.
  const walked = (seen ?? new Set<Key>()).add(key);
  return key.parts.flatMap((part) => constantsIn(part, walked));
}
