import type { Key } from '../keys/key.js';
import type { Node } from '../planning/node.js';
import type { Plan } from '../planning/plan.js';
import type { Slot } from '../planning/slot.js';

/** Dependencies that no plan shows: what providers have asked the container for while they were being built. */
export class CallBackLog {
  /** Asked for from inside a resolve. Through a closure, it is not known by whom. */
  readonly askedByAnyone = new Set<Key>();
  readonly #bySlot = new Map<Slot, Set<Key>>();

  note(asker: Slot, key: Key): void {
    this.#bySlot.set(asker, (this.#bySlot.get(asker) ?? new Set<Key>()).add(key));
  }

  /** `planned`, and then what the node has been seen to ask for. */
  extend(plan: Plan, node: Node, planned: readonly Node[]): readonly Node[] {
    const asked = this.#bySlot.size === 0 ? undefined : this.#bySlot.get(node.slot!);
    return asked === undefined ? planned : [...planned, ...[...asked].map((key) => plan.link(key))];
  }
}
