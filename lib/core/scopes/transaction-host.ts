import type { Warning } from '../errors/warnings.js';
import type { Key } from '../keys/key.js';
import { isReady } from './cell.js';
import { parentRoleOf, type Role, roleOf } from './nesting.js';
import { rollBackEarly } from './outcome.js';
import { type EnlistedTransaction, Outcome, type ScopeState } from './scope-state.js';

/** What `scopewire/database` and the adapters need of a scope's transactions, beyond its public members. */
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

  get hasTransactions(): boolean {
    return this.#state.outcome !== undefined && this.#state.outcome.transactions.length > 0;
  }

  rollBackEarly(): void {
    rollBackEarly(this.#state);
  }

  enlist(transaction: EnlistedTransaction): void {
    (this.#state.outcome ??= new Outcome()).transactions.push(transaction);
  }

  warn(warning: Warning): void {
    this.#state.container.warnings.warn(warning);
  }

  /** The key of the scoped provider that is being built here with this function, which cannot know its own key. */
  keyBuiltBy(source: Function): Key | undefined {
    let cell = this.#state.cells;
    while (cell !== undefined && (cell.slot.provider.target !== source || isReady(cell.value)))
      cell = cell.next;
    return cell?.slot.key;
  }
}
