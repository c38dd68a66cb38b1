/** Past this many links, a map beats a walk. */
export const LONG_LIST = 32;

/** A map over a list that grows at its head. It catches up when read, so that writers need not know of it. */
export class ListIndex<K, L extends { readonly next: L | undefined }> {
  readonly #links = new Map<K, L>();
  readonly #keyOf: (link: L) => K;
  readonly #isPreferred: (link: L) => boolean;
  #indexedHead: L | undefined;

  /** `isPreferred` chooses among links with one key. */
  constructor(keyOf: (link: L) => K, isPreferred: (link: L) => boolean = () => false) {
    this.#keyOf = keyOf;
    this.#isPreferred = isPreferred;
  }

  find(head: L | undefined, key: K): L | undefined {
    for (let link = head; link !== undefined && link !== this.#indexedHead; link = link.next) {
      if (this.#isPreferred(link) || !this.#links.has(this.#keyOf(link)))
        this.#links.set(this.#keyOf(link), link);
    }
    this.#indexedHead = head;
    return this.#links.get(key);
  }
}
