import { Hold } from './admission.js';
import { closeScope } from './closing.js';
import { commitScope } from './commit.js';
import { openScope } from './open.js';
import type { ScopeState } from './scope-state.js';

/** A scope that lasts for one call. */
export class Run {
  readonly state: ScopeState;
  readonly #hold: Hold;

  constructor(parent: ScopeState, fn: Function) {
    this.state = openScope(parent);
    this.#hold = new Hold(this.state, () => `run(${fn.name || 'anonymous function'})`);
  }

  /** Commits if the call succeeds, closes either way, and gives the call's outcome. */
  async finish<T>(call: Promise<T>): Promise<T> {
    let result: T;
    try {
      result = await call;
      await commitScope(this.state);
    } catch (error) {
      this.#hold.release();
      await closeScope(this.state, { error });
      throw error;
    }
    this.#hold.release();
    await closeScope(this.state);
    return result;
  }
}
