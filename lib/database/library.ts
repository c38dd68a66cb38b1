import type { OptionCheck } from './options.js';
import type { StatementGate } from './statement-gate.js';

/** Is called with a transaction that has begun. If its promise resolves, that is to commit; if not, to roll back. */
export type Use<Tx> = (tx: Tx) => Promise<void>;

/** How one library does what a scope's transaction needs. `Tx` is the object that it hands to a callback. */
export interface Library<Db, Tx extends object> {
  /** The function of ours that users call, for errors. */
  readonly caller: string;
  /** What that takes the key of, and a test for it. */
  readonly takes?: readonly [description: string, fits: (db: Db) => unknown];
  readonly ownOptions?: Record<string, OptionCheck>;
  /** Runs `use` in a transaction. It settles once that has ended, and the connection is back. */
  begin(db: Db, use: Use<Tx>): PromiseLike<unknown>;
  /** Runs a statement that has no parameters. */
  execute?(tx: Tx, sql: string): PromiseLike<unknown>;
  /** Sends the writes that `tx` holds back, before a savepoint is made in it. */
  flush?(tx: Tx): Promise<void>;
  /** Runs `use` in a savepoint. If it gives nothing, the savepoint is made with `execute`. */
  nest?(tx: Tx, use: Use<Tx>): PromiseLike<unknown> | undefined;
  /** Whether a commit that resolves has surely saved the work. If not, a statement is run first to find out. */
  canTrustCommit?(tx: Tx): boolean;
  /** Gives `tx`, or a stand-in for it, with its statements passing `gate`. */
  guard?(tx: Tx, gate: StatementGate): Tx;
}

/** For a library that cannot begin a transaction as read-only. Where the statement is not known, it fails. */
export function readOnlyIf<Tx>(
  readOnly: boolean | undefined,
  execute: (tx: Tx, sql: string) => PromiseLike<unknown>,
  use: Use<Tx>,
): Use<Tx> {
  if (!readOnly) return use;
  return async (tx) => {
    await execute(tx, 'set transaction read only');
    return use(tx);
  };
}
