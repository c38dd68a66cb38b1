interface Waiter {
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** Gives up on those who wait, once one turn has lasted `after` milliseconds. */
interface Patience {
  readonly after: number;
  readonly error: () => Error;
}

/** Runs tasks one at a time, in the order that they came. */
export class Turns {
  readonly #patience: Patience | undefined;
  readonly #waiting: Waiter[] = [];
  #isTaken = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(patience?: Patience) {
    this.#patience = patience;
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
    const patience = this.#patience;
    if (patience === undefined) return;
    this.#timer = setTimeout(() => {
      for (const waiter of this.#waiting.splice(0)) waiter.reject(patience.error());
    }, patience.after);
  }
}

const turnsByConnection = new WeakMap<object, Turns>();

/** For a database with one connection and no pool, whose library would run two transactions on it at once. */
export function inTurnOn<R>(connection: object, task: () => PromiseLike<R>): Promise<R> {
  let turns = turnsByConnection.get(connection);
  if (turns === undefined) turnsByConnection.set(connection, (turns = new Turns()));
  return turns.run(task);
}
