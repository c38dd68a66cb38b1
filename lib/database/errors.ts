// The wording of what can go wrong with a scope's transaction.
import type { Warning } from '../index.js';

type WarningCode = 'CONNECTION_WAIT';

const IN_OWN_SCOPE = 'Work that outlives it needs its own scope: di.run(fn).';
const INDEPENDENT = 'For a transaction of its own, on a second connection, pass { independent: true }.';

export function transactionEnded(cause?: unknown): Error {
  const message = 'This transaction has ended, with its request or its step, and takes no more statements.';
  if (cause === undefined) return new Error(`${message} ${IN_OWN_SCOPE}`);
  return new Error(
    "This transaction has ended early, and takes no more statements. The reason is this error's cause.",
    { cause },
  );
}

export function endedByHand(): Error {
  return new Error(
    "A scope's transaction is begun and ended by its scope, so one that is told to begin, commit or roll back is " +
      'rolled back and fails. Call scope.commit() or scope.rollbackOnly(), or run a part in a step: scope.run(fn).',
  );
}

export function undoneWithStep(): Error {
  return new Error(
    "Nothing was saved: a scope wrote while a step of it was running, and that step's rollback undid the write too. " +
      "Await the step before the next write. Inside a step, use the transaction that the step's own scope gives.",
  );
}

export function statementFailed(cause?: unknown): Error {
  return new Error(
    'Nothing was saved: the transaction was rolled back, because a statement in it has failed or its connection is lost. ' +
      'To go on after a statement that may fail, run it in a step: scope.run(fn).',
    { cause },
  );
}

export function alreadyRolledBack(cause: unknown): Error {
  const reason =
    cause === undefined
      ? 'The scope above it has ended, or its answer was not yet a success when it passed requestScope.'
      : "The reason is this error's cause.";
  return new Error(`Nothing was saved: the transaction had been rolled back before its commit. ${reason}`, {
    cause,
  });
}

export function cursorStillOpen(): Error {
  return new Error(
    'Nothing was saved: a cursor or a stream of rows was still open at the commit, and holds the connection. ' +
      'Read it to its end or close it before the work ends.',
  );
}

export function stepStillRunning(): Error {
  return new Error(
    'Nothing was saved: a step still had its savepoint open at the commit. ' +
      'Await each scope.run(fn), and commit or close each child scope, before the scope above it commits.',
  );
}

export function stepTooLate(): Error {
  return new Error(`A step cannot have a savepoint, because the scope above it has ended. ${IN_OWN_SCOPE}`);
}

export function turnTimedOut(waited: number): Error {
  return new Error(
    `A step has waited ${waited} ms for another step of the same scope to end. They take turns, so neither may ` +
      "wait for the other: run an inner step on the step's own Scope, and await long steps one by one.",
  );
}

export function savepointTimedOut(waited: number): Error {
  return new Error(
    `A step has waited ${waited} ms for the library to make its savepoint. Knex and MikroORM wait for a nested ` +
      'transaction of their own to end, so do not run a step inside one: make that a step too.',
  );
}

export function longWait(key: string, waited: number): Warning & { code: WarningCode } {
  return {
    code: 'CONNECTION_WAIT',
    path: [key],
    message:
      `A transaction on ${key} has waited ${waited} ms for a connection. The pool is too small, or it is deadlocked by ` +
      'requests that each hold one connection and wait for a second: for di.run(fn), an independent step, a query on ' +
      `${key} itself, or a session store. Give those a pool of their own, or run them in scope.afterCommit(fn).`,
  };
}

export function noSavepoints(): Error {
  return new Error(
    `A step needs a savepoint, which transaction() makes only if it is given { savepoint } or { execute }. ${INDEPENDENT}`,
  );
}

export function otherDatabase(): Error {
  return new Error(
    'A step has another database object than the scope above it, so it cannot share that transaction. ' +
      `Register the database as a singleton, or with a level. ${INDEPENDENT}`,
  );
}

export function unclearParent(level: string | undefined): Error {
  return new Error(
    `Cannot tell whether this scope is a step of its parent, of level ${level}, or has a transaction of its own. ` +
      "Give a parent that outlives requests the level 'session', or one that is listed before 'request'. " +
      'In a test that is to save nothing, call rollbackOnly() on the parent.',
  );
}

export function lastingScope(level: string | undefined): Error {
  const owner = level === undefined ? 'the root scope' : `a scope of level ${level}`;
  return new Error(
    `A transaction was asked for in ${owner}, which outlives requests, so none of them would commit it. ` +
      'Register it, and what depends on it, with addScoped and no such level. Resolve it in a request, or in run(fn).',
  );
}

export function notScoped(caller: string): Error {
  return new Error(`Give ${caller}(…) straight to addScoped, so that each scope has one transaction.`);
}

export function callbackNotAwaited(): Error {
  return new Error(
    'The library ended its transaction without waiting for the callback, as synchronous drivers such as ' +
      'better-sqlite3 do. Use an asynchronous driver, and return the promise of its transaction.',
  );
}

export function cannotRetry(): Error {
  return new Error('The library tried to run the transaction again, but a request cannot be repeated.');
}

export function readOnlyOnSqlite(): Error {
  return new Error(
    'SQLite has no read-only transactions. Leave readOnly out, or open the database as read-only.',
  );
}
