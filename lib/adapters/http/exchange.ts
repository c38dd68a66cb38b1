import type { Scope } from '../../index.js';
import { rootOf } from '../placement.js';
import { forFramework } from './http-error.js';
import type { ScopeOptions } from './options.js';

/** Whatever holds back the end of a response, and so has to hear how the request is going. */
export interface Gate {
  /** Whether the connection is gone, which can be known before its event arrives. */
  readonly disconnected: boolean;
  /** While a commit runs behind a finished answer: whether that answer left in the end. */
  readonly releasing: Promise<boolean> | undefined;
  /** Resolves once a handler's code is waiting for the response to end. */
  whenAwaited(): Promise<void>;
  guard(): void;
  handlersSettled(): void;
  failed(): void;
  /** Undoes `failed`, and says whether it could: the response must not have begun. */
  recover(): boolean;
  aborted(): void;
}

/** The root scopes of the containers that have been told of a success after an error. */
const warned = new WeakSet<Scope>();

/**
 * One request's scope, and the rules for when it commits and closes. It knows no framework and no
 * transport: adapters tell it when a handler begins, settles or fails, and when the response is over.
 */
export class Exchange<Args extends unknown[] = unknown[]> {
  readonly scope: Scope;
  readonly args: Args;
  readonly ambient: boolean;
  options: ScopeOptions<Args>;
  gate: Gate | undefined = undefined;
  /** Where the running handler sends errors, in a framework that passes them on by callback. */
  next: ((error: unknown) => void) | undefined = undefined;
  /** Whether wrapped code was given the request's error, so that a success is that code's own answer to it. */
  errorHandled = false;
  /** The name of the Express error handler that has the request, whose error may be one that `fail` never saw. */
  errorHandler: string | undefined = undefined;

  readonly #release: () => void;
  #running = 0;
  #state: 'answering' | 'answered' | 'aborted' = 'answering';
  #closed = false;
  #error: unknown = undefined;
  #recoverable = false;
  #commit: Promise<void> | undefined = undefined;
  #status = 0;
  #verdict: { status: number; commits: boolean } | undefined = undefined;
  #reporting: Promise<unknown> | undefined = undefined;
  #closing: Promise<void> | undefined = undefined;
  #onClose: ((closing: Promise<void>) => void) | undefined = undefined;

  constructor(scope: Scope, args: Args, options: ScopeOptions<Args>, ambient: boolean, label: () => string) {
    this.scope = scope;
    this.args = args;
    this.options = options;
    this.ambient = ambient;
    this.#release = scope.hold(label);
    scope.reportTo(this);
  }

  /** Whether a success response has to wait. A scope that shutdown closed by force has lost its work. */
  get owesCommit(): boolean {
    const pending = this.scope.needsCommit || this.#commit !== undefined || this.scope.closed;
    return pending && this.#error === undefined && this.#state === 'answering';
  }

  get busy(): boolean {
    return this.#running > 0;
  }

  get failed(): boolean {
    return this.#error !== undefined;
  }

  get aborted(): boolean {
    return this.#state === 'aborted';
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** Whether a handler may still start. One whose client left while it waited its turn is no error. */
  admits(): boolean {
    if (!this.#closed) return true;
    if (this.#state === 'answered') {
      this.report(new Error('A handler was not run: its response had ended and its scope had closed.'));
    }
    return false;
  }

  /** Keeps the scope open until the matching `settle`. */
  begin(): void {
    this.#running++;
  }

  settle(): void {
    if (--this.#running > 0) return;
    if (this.#state === 'answering') this.gate?.handlersSettled();
    else this.#finish();
  }

  /** Rules out the commit, and returns the error as the framework should see it. */
  fail(thrown: unknown): unknown {
    const error = this.failUnlessRecovered(thrown);
    this.#recoverable = false;
    return error;
  }

  /** The same, for an error that the application may still catch and go on from. */
  failUnlessRecovered(thrown: unknown): unknown {
    const error = forFramework(thrown);
    if (this.#error === undefined) {
      this.#error = error;
      this.#recoverable = true;
      this.gate?.failed();
    }
    return error;
  }

  /** The request goes on to a later handler, so an error before it no longer rules out the commit. */
  recover(): void {
    if (!this.#recoverable || this.#state !== 'answering' || this.gate?.recover() === false) return;
    this.#error = undefined;
    this.#recoverable = this.errorHandled = false;
  }

  /** To be asked only when there is something to commit. It throws if a strict container refuses that. */
  commitsOn(status: number): boolean {
    const commits = this.#isSuccess(status);
    if (commits && this.errorHandler !== undefined) this.scope.reportCommitAfterError(this.errorHandler);
    return commits;
  }

  #isSuccess(status: number): boolean {
    const { commitWhen } = this.options;
    if (commitWhen === undefined) return status < 400;
    if (this.#verdict?.status !== status) {
      const commits: unknown = commitWhen(status, ...this.args);
      if (commits instanceof Promise) throw new TypeError('commitWhen must return a boolean, not a promise.');
      this.#verdict = { status, commits: Boolean(commits) };
    }
    return this.#verdict.commits;
  }

  /**
   * Waits for the injected calls that nobody has awaited, whose work belongs in the commit. Gives nothing if there
   * are none. It stops once the response is waited for, since that may be by one of them, and it rejects if the
   * request fails meanwhile.
   */
  callsEnded(): Promise<void> | undefined {
    const calls = this.scope.callsEnded();
    if (calls === undefined) return undefined;
    return Promise.race([calls, this.gate?.whenAwaited() ?? calls]).then(() => {
      if (this.#error !== undefined) throw this.#error;
    });
  }

  /** Commits, unless the client has gone. The caller keeps the scope open, and calls `fail` on a rejection. */
  commit(): Promise<void> {
    if (this.gate?.disconnected) this.abort();
    if (this.#state === 'aborted') return Promise.resolve();
    return (this.#commit ??= this.scope.commit().then(() => (this.#commit = undefined)));
  }

  /** The answer is one that does not commit. A session store may need the request's connection before that can leave. */
  forgoCommit(): void {
    this.scope.transactionHost().rollBackEarly();
  }

  /** The whole response has left. */
  end(status: number): void {
    if (this.#state !== 'answering') return;
    this.#state = 'answered';
    this.#status = status;
    if (this.#running === 0) this.#finish();
  }

  /** The response will never be complete. */
  abort(): void {
    if (this.#state !== 'answering') return;
    this.#state = 'aborted';
    this.begin();
    this.gate?.aborted();
    this.scope.abort(new DOMException('The connection closed before the response ended.', 'AbortError'));
    this.settle();
  }

  /** Hands `onError` an error that no response can carry. Never throws. */
  report(error: unknown): void {
    const { onError } = this.options;
    if (onError === undefined) return log(error);
    const reported = new Promise((resolve) => resolve(onError(error, ...this.args))).catch(
      (failure: unknown) =>
        log(new AggregateError([error, failure], 'onError failed while it handled an error.')),
    );
    this.#reporting = Promise.all([this.#reporting, reported]);
  }

  /** Resolves once the cleanups and `onError` have ended. */
  async whenClosed(): Promise<void> {
    await (this.#closing ??= new Promise<void>((resolve) => (this.#onClose = resolve)));
    await this.#reporting;
  }

  #finish(): void {
    if (this.#closed) return;
    this.#closed = true;
    if (this.#recoverable) this.#reportUnseenRecovery();
    const succeeded = this.#state === 'answered' && this.#error === undefined;
    if (succeeded && (this.scope.needsCommit || this.scope.hasRunningCalls)) void this.#commitLateWork();
    else this.#close();
  }

  // Plain code turned an error into a success. It may have been answering the error, or have recovered from it.
  #reportUnseenRecovery(): void {
    const { scope } = this;
    const succeeded = this.#state === 'answered' && this.#status < 300;
    if (!succeeded || this.errorHandled || !scope.needsCommit || warned.has(rootOf(scope))) return;
    warned.add(rootOf(scope));
    const message =
      `A request was answered with ${this.#status} after an error, and its work was rolled back. Wrap the code ` +
      'that catches the error in handler(). If it then calls next(), the request commits; if it answers, it does not.';
    this.report(new Error(message, { cause: this.#error }));
  }

  // A handler or an injected call that went on after the response may have begun another transaction.
  async #commitLateWork(): Promise<void> {
    try {
      if (this.scope.hasRunningCalls) await this.scope.callsEnded();
      if (this.commitsOn(this.#status)) await this.scope.commit();
    } catch (error) {
      this.report(this.fail(error));
    }
    this.#close();
  }

  #close(): void {
    this.#release();
    const error = this.#error;
    const closing = this.scope
      .close(error === undefined ? undefined : { error })
      .catch((failure) => this.report(failure));
    this.#closing ??= closing;
    this.#onClose?.(closing);
  }
}

function log(error: unknown): void {
  console.error('scopewire: an error came too late for its response.', error);
}
