interface Children<T> {
  get(step: unknown): InternTable<T> | undefined;
  set(step: unknown, child: InternTable<T>): unknown;
}

/** A trie over sequences of values. Objects are held weakly, so interning keeps no class alive. */
export class InternTable<T> {
  value: T | undefined = undefined;
  #byObject: Children<T> | undefined;
  #byPrimitive: Children<T> | undefined;

  at(step: unknown): InternTable<T> {
    const children: Children<T> =
      typeof step === 'function' || (typeof step === 'object' && step !== null)
        ? (this.#byObject ??= new WeakMap())
        : (this.#byPrimitive ??= new Map());
    let child = children.get(step);
    if (child === undefined) children.set(step, (child = new InternTable()));
    return child;
  }
}
