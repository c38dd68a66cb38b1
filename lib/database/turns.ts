interface Waiter {
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** Gives up on those who wait, once one turn has lasted `after` milliseconds. */
interface WaitLimit {
  readonly after: number;
  readonly error: () => Error;
}

/** Runs tasks one at a time, in the order that they came. */
export class Turns {
  readonly #limit: WaitLimit | undefined;
  readonly #waiting: Waiter[] = [];
  #isTaken = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(limit?: WaitLimit) {
    this.#limit = limit;
  }

  get hasWaiters(): boolean {
    return this.#waiting.length > 0;
  }

  async run<R>(task: () => PromiseLike<R>): Promise<R> {
    if (this.#isTaken) await this.#wait();
    this.#isTaken = true;
    try {
      return await task();
    } finally {
      this.#pass();
    }
  }

  #wait(): Promise<void> {
    if (!this.hasWaiters) this.#startTimer();
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  #pass(): void {
    clearTimeout(this.#timer);
    const next = this.#waiting.shift();
    this.#isTaken = next !== undefined;
    if (this.hasWaiters) this.#startTimer();
    next?.resolve();
  }

  #startTimer(): void {
    const limit = this.#limit;
    if (limit === undefined) return;
    this.#timer = setTimeout(() => {
      for (const waiter of this.#waiting.splice(0)) waiter.reject(limit.error());
    }, limit.after);
  }
}

const turnsByConnection = new WeakMap<object, Turns>();

/** For a database with one connection and no pool, whose library would run two transactions on it at once. */
export function inTurnOn<R>(connection: object, task: () => PromiseLike<R>): Promise<R> {
  let turns = turnsByConnection.get(connection);
  if (turns === undefined) turnsByConnection.set(connection, (turns = new Turns()));
  return turns.run(task);
}
