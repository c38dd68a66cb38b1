import {
  alreadyRolledBack,
  callbackNotAwaited,
  cannotRetry,
  cursorStillOpen,
  noSavepoints,
  savepointTimedOut,
  statementFailed,
  stepStillRunning,
  stepTooLate,
  turnTimedOut,
  undoneWithStep,
} from './errors.js';
import type { Library, Use } from './library.js';
import { type GatedTransaction, mayWrite, StatementGate } from './statement-gate.js';
import { Turns } from './turns.js';

/** Two steps that wait for each other look the same as a slow one, so the wait has to end somewhere. */
const STEP_TIMEOUT = 10_000;

/** What the library's callback rejects with, to have it roll back. One for all, since a stack is slow to make. */
const ROLL_BACK = new Error('The scope did not commit.');

type State = 'beginning' | 'open' | 'committing' | 'committed' | 'rolled back';

/**
 * One scope's transaction or savepoint. Libraries end a transaction when its callback does, so this keeps the callback
 * waiting until the scope commits or closes.
 */
export class ScopeTransaction<Db, Tx extends object> implements GatedTransaction {
  readonly db: Db;
  readonly gate: StatementGate = new StatementGate(this);
  /** What the library gave its callback. */
  tx!: Tx;
  abortCause: unknown;
  readonly #library: Library<Db, Tx>;
  readonly #parent: ScopeTransaction<Db, Tx> | undefined;
  #state: State = 'beginning';
  #callback: { resolve: () => void; reject: (error: unknown) => void } | undefined;
  /** Resolves once the library has ended the transaction, with the error that it gave, if any. */
  #ended!: Promise<{ error: unknown } | undefined>;
  #savepoint: ScopeTransaction<Db, Tx> | undefined;
  #turns: Turns | undefined;
  /** Those above this savepoint that have written since it was made. To roll it back undoes their writes too. */
  #outerWriters: Set<ScopeTransaction<Db, Tx>> | undefined;

  constructor(library: Library<Db, Tx>, db: Db, parent: ScopeTransaction<Db, Tx> | undefined) {
    this.#library = library;
    this.db = db;
    this.#parent = parent;
  }

  get isSavepoint(): boolean {
    return this.#parent !== undefined;
  }

  get isOpen(): boolean {
    return this.#state === 'open';
  }

  get isCommitting(): boolean {
    return this.#state === 'committing';
  }

  /** Whether it has committed and is no savepoint, so that its connection is back in the pool. */
  get isSaved(): boolean {
    return this.#state === 'committed' && !this.isSavepoint;
  }

  begin(): Promise<void> {
    return new Promise((begun, failed) => {
      let waiting: Promise<void> | undefined;
      const use: Use<Tx> = (tx) => {
        if (this.#state !== 'beginning') return Promise.reject(waiting ? cannotRetry() : stepTooLate());
        this.tx = tx;
        this.#state = 'open';
        // Not at once, so that a library which does not wait for this callback shows that first.
        queueMicrotask(begun);
        waiting = new Promise((resolve, reject) => (this.#callback = { resolve, reject }));
        // A library that has given up on the transaction may no longer be listening.
        waiting.catch(() => {});
        return waiting;
      };
      const end = (failure: { error: unknown } | undefined): typeof failure => {
        if (waiting === undefined) failed(failure ? failure.error : callbackNotAwaited());
        if (this.#state !== 'committing') this.rollBack(failure ? failure.error : callbackNotAwaited());
        return failure;
      };
      const run = async (): Promise<unknown> => {
        const running = this.#parent ? this.#parent.#nest(this, use) : this.#library.begin(this.db, use);
        if (running !== waiting && typeof running?.then === 'function') return await running;
        const error = callbackNotAwaited();
        failed(error);
        throw error;
      };
      this.#ended = run().then(
        () => end(undefined),
        (error: unknown) => end({ error }),
      );
    });
  }

  /** Resolves only if the database has taken the work. Either way the connection is back by then. */
  async commit(): Promise<void> {
    // Another step may take its turn while the last one ends.
    for (let savepoint = this.#savepoint; ; savepoint = this.#savepoint) {
      if ((savepoint && savepoint.#isUndecided) || this.#turns?.hasWaiters) this.#refuse(stepStillRunning());
      if (savepoint === undefined) break;
      await savepoint.#ended;
    }
    if (this.#state !== 'open') throw alreadyRolledBack(this.abortCause);
    if (this.gate.hasOpenCursor) this.#refuse(cursorStillOpen());
    this.#state = 'committing';
    await this.#checkCommit().then(this.#callback!.resolve, this.#callback!.reject);
    const failure = await this.#ended;
    this.#state = failure === undefined ? 'committed' : 'rolled back';
    if (failure !== undefined) throw failure.error;
  }

  /** Starts the rollback, unless it has ended or is committing. */
  rollBack(cause?: unknown): void {
    if (!this.#isUndecided) return;
    this.#state = 'rolled back';
    this.abortCause = cause;
    this.gate.closeCursors();
    const savepoint = this.#savepoint;
    if (savepoint === undefined) return this.#callback?.reject(ROLL_BACK);
    // Its last statements must not reach a connection that is back in the pool.
    savepoint.rollBack(cause);
    void savepoint.#ended.then(() => this.#callback!.reject(ROLL_BACK));
  }

  rollBackAll(cause: unknown): void {
    // A statement that nobody awaited may have ended it under a commit that is waiting for that statement.
    if (this.isCommitting) this.abortCause = cause;
    this.rollBack(cause);
    this.#parent?.rollBackAll(cause);
  }

  noteStatement(sql: string | undefined): void {
    if (this.#savepoint === undefined || !mayWrite(sql)) return;
    let inner: ScopeTransaction<Db, Tx> | undefined = this.#savepoint;
    for (; inner !== undefined; inner = inner.#savepoint) (inner.#outerWriters ??= new Set()).add(this);
  }

  stepRollback(): Promise<unknown> | undefined {
    const savepoint = this.#savepoint;
    if (savepoint === undefined) return undefined;
    return savepoint.#state === 'rolled back' ? savepoint.#ended : savepoint.stepRollback();
  }

  /** It never rejects: a rollback fails when the connection is lost, and the database then rolls back by itself. */
  async close(): Promise<void> {
    this.rollBack();
    await this.#ended;
  }

  #refuse(error: Error): never {
    this.rollBack(error);
    throw error;
  }

  /** After a failed statement, PostgreSQL answers a commit with a rollback, and no error. */
  async #checkCommit(): Promise<void> {
    const library = this.#library;
    if (this.gate.isBusy) await this.gate.drained();
    if (this.abortCause !== undefined) throw alreadyRolledBack(this.abortCause);
    // A savepoint that we made shares its parent's object, and to release it is itself a statement that would fail.
    if (this.#parent?.tx === this.tx) return;
    if (library.execute === undefined) return;
    // A library whose release fails may not roll back to its savepoint, which would spoil the whole transaction.
    if (!this.isSavepoint && library.canTrustCommit?.(this.tx)) return;
    try {
      await library.execute(this.tx, 'select 1');
    } catch (error) {
      throw statementFailed(error);
    }
  }

  #nest(savepoint: ScopeTransaction<Db, Tx>, use: Use<Tx>): Promise<unknown> {
    this.#turns ??= new Turns({ after: STEP_TIMEOUT, error: () => turnTimedOut(STEP_TIMEOUT) });
    return this.#turns.run(async () => {
      if (this.isOpen) await this.#library.flush?.(this.tx);
      while (this.gate.isBusy) await this.gate.drained();
      if (!this.isOpen) throw stepTooLate();
      this.#savepoint = savepoint;
      // Its last statements must not land in this transaction, after the rollback to its savepoint.
      const useAndDrain: Use<Tx> = (tx) => use(tx).finally(() => savepoint.gate.drained());
      try {
        const own = this.#library.nest?.(this.tx, useAndDrain);
        await (own === undefined ? this.#nestBySql(useAndDrain) : this.#withTimeout(savepoint, own));
      } catch (error) {
        for (const writer of savepoint.#outerWriters ?? []) writer.rollBack(undoneWithStep());
        throw error;
      } finally {
        this.#savepoint = undefined;
      }
    });
  }

  /** Knex makes no savepoint until the user's nested transaction ends, which may be waiting for this step. */
  #withTimeout(savepoint: ScopeTransaction<Db, Tx>, nested: PromiseLike<unknown>): Promise<unknown> {
    let timer: ReturnType<typeof setTimeout>;
    return new Promise((resolve, reject) => {
      nested.then(resolve, reject);
      timer = setTimeout(() => {
        if (savepoint.#state !== 'beginning') return;
        // The savepoint may yet be made, and its rollback would then undo other work. So the commit must fail.
        this.abortCause = savepointTimedOut(STEP_TIMEOUT);
        reject(this.abortCause);
      }, STEP_TIMEOUT);
    }).finally(() => clearTimeout(timer));
  }

  async #nestBySql(use: Use<Tx>): Promise<void> {
    const library = this.#library;
    if (library.execute === undefined) throw noSavepoints();
    const execute = (command: string): PromiseLike<unknown> =>
      library.execute!(this.tx, `${command} scopewire_${this.#depth}`);
    await execute('savepoint');
    try {
      await use(this.tx);
      await execute('release savepoint').then(undefined, (error) => Promise.reject(statementFailed(error)));
    } catch (error) {
      try {
        await execute('rollback to savepoint');
        await execute('release savepoint');
      } catch (failure) {
        // The step's writes may still be there, so they must not be committed.
        this.rollBack(failure);
      }
      throw error;
    }
  }

  get #isUndecided(): boolean {
    return this.#state === 'beginning' || this.#state === 'open';
  }

  get #depth(): number {
    return this.#parent === undefined ? 1 : this.#parent.#depth + 1;
  }
}
