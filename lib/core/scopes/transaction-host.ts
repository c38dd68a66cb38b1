import type { Key } from '../keys/key.js';
import { isReady } from './cell.js';
import { parentRoleOf, type Role, roleOf } from './nesting.js';
import { type EnlistedTransaction, Outcome, type ScopeState } from './scope-state.js';

/** All that `scopewire/database` needs of a scope beyond its public members. */
export class TransactionHost {
  readonly #state: ScopeState;

  constructor(state: ScopeState) {
    this.#state = state;
  }

  get role(): Role {
    return roleOf(this.#state);
  }

  get parentRole(): Role {
    return parentRoleOf(this.#state);
  }

  enlist(transaction: EnlistedTransaction): void {
    (this.#state.outcome ??= new Outcome()).transactions.push(transaction);
  }

  /** The key of the scoped provider that is being built here with this function, which cannot know its own key. */
  keyBuiltBy(source: Function): Key | undefined {
    let cell = this.#state.cells;
    while (cell !== undefined && (cell.slot.provider.target !== source || isReady(cell.value)))
      cell = cell.next;
    return cell?.slot.key;
  }
}
