import { closeCursor, type Cursor, isOpenCursor } from './cursors.js';
import { endedByHand, transactionEnded } from './errors.js';

/** Not `rollback to savepoint`, nor a procedure's `begin … end`. */
const BEGINS_OR_ENDS =
  /^\s*(begin|start|commit|end|rollback|abort)(\s+(transaction|work))?(\s*(;|$)|\s+(isolation|read|immediate|exclusive)\b)/i;

/** MySQL's ER_LOCK_DEADLOCK. It ends the whole transaction, and each later statement would be saved by itself. */
const MYSQL_DEADLOCK = 1213;

/** What a gate needs of its transaction. */
export interface GatedTransaction {
  readonly isOpen: boolean;
  readonly isCommitting: boolean;
  /** Why it is rolled back, if its scope has not asked for that. */
  readonly abortCause: unknown;
  /** Records a write that the rollback of a running step would undo. */
  noteStatement(sql: string | undefined): void;
  /** The rollback of a step inside it, if one is under way. It would undo a statement that got ahead of it. */
  stepRollback(): Promise<unknown> | undefined;
  rollBack(cause: unknown): void;
  /** Along with every transaction that it is a savepoint in. */
  rollBackAll(cause: unknown): void;
}

/** What a user's statements pass on their way to one transaction. Where `sql` is not known, it may be a write. */
export class StatementGate {
  readonly transaction: GatedTransaction;
  readonly #running = new Set<Promise<unknown>>();
  #cursors: readonly Cursor[] = [];

  constructor(transaction: GatedTransaction) {
    this.transaction = transaction;
  }

  /** Throws if the statement must not run. */
  admit(sql: string | undefined): void {
    const { transaction } = this;
    if (!transaction.isOpen) throw transactionEnded(transaction.abortCause);
    if (sql !== undefined && BEGINS_OR_ENDS.test(sql)) {
      const error = endedByHand();
      // Its caller may catch this, and take the work for rolled back.
      transaction.rollBack(error);
      throw error;
    }
    transaction.noteStatement(sql);
  }

  /** Admits a statement, and follows it to its end. It rejects, since to throw could end the process from a timer. */
  async run<R>(sql: string | undefined, statement: () => R | PromiseLike<R>): Promise<R> {
    const rollback = this.transaction.stepRollback();
    if (rollback !== undefined) await rollback;
    this.admit(sql);
    const running = Promise.resolve(statement());
    this.#running.add(running);
    try {
      return await running;
    } catch (error) {
      this.noteFailure(error);
      throw error;
    } finally {
      this.#running.delete(running);
    }
  }

  noteFailure(error: unknown): void {
    if (isMysqlDeadlock(error)) this.transaction.rollBackAll(error);
  }

  /** Remembers a cursor that has been admitted, to close it before a rollback. */
  track<C extends Cursor>(cursor: C): C {
    this.#cursors = [...this.#cursors, cursor].filter(isOpenCursor);
    if (!this.transaction.isOpen) this.closeCursors();
    return cursor;
  }

  get hasOpenCursor(): boolean {
    return this.#cursors.some(isOpenCursor);
  }

  closeCursors(): void {
    this.#cursors.filter(isOpenCursor).forEach(closeCursor);
    this.#cursors = [];
  }

  get isBusy(): boolean {
    return this.#running.size > 0;
  }

  /** Waits for the running statements. A library may send one late, and a commit must not overtake it. */
  async drained(): Promise<void> {
    while (this.isBusy) await Promise.allSettled(this.#running);
  }
}

/** False only for a statement whose text shows that it is a read. */
export function mayWrite(sql: string | undefined): boolean {
  return !sql || !/^[\s(]*(select|with|show)\b/i.test(sql) || /\b(insert|update|delete|merge)\b/i.test(sql);
}

/** Drizzle wraps the driver's error in its own, and Prisma gives only its code. */
function isMysqlDeadlock(error: unknown): boolean {
  const { errno, cause, meta } = Object(error) as {
    errno?: unknown;
    cause?: { errno?: unknown };
    meta?: { driverAdapterError?: { cause?: { originalCode?: unknown } } };
  };
  return Number(errno ?? cause?.errno ?? meta?.driverAdapterError?.cause?.originalCode) === MYSQL_DEADLOCK;
}
