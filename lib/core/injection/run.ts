// Sees a function call through to its end, and commits and closes a scope that is the call's own.
import type { Pending, Waiter } from '../building/pending.js';
import { closeThen } from '../scopes/closing.js';
import { commitThen } from '../scopes/commit.js';
import type { Continuation } from '../scopes/hooks.js';
import { callsEnded } from '../scopes/running-calls.js';
import type { WorkError } from '../scopes/scope-state.js';
import type { Call } from './call.js';
import { checkBeforeCommit } from './call-scope.js';
import { asyncGeneratorIn, closeWhenItEnds } from './generators.js';

/** Is shown what a function itself returned, before that is awaited. */
export type OnReturn = (result: unknown) => void;

export function runCall(call: Call, onReturn?: OnReturn): Promise<unknown> {
  const outcome = attempt(call, onReturn);
  if (outcome === undefined || call.ownsScope) return new Run(call, onReturn).start(outcome);
  if (!call.holdsScope) return outcome;
  return outcome.then(
    (result) => {
      call.release();
      return result;
    },
    (error: unknown) => {
      call.release();
      throw error;
    },
  );
}

/** Gives nothing if the call has to wait. */
function attempt(call: Call, onReturn: OnReturn | undefined): Promise<unknown> | undefined {
  try {
    const result = call.attempt();
    if (call.waiting !== undefined) return undefined;
    onReturn?.(result);
    return Promise.resolve(result);
  } catch (error) {
    return Promise.reject(error);
  }
}

/**
 * The steps in order: wait for dependencies, call, commit, close. Each calls the next from its own callback, because
 * awaiting them would make a `run` with a transaction a third slower.
 */
class Run implements Waiter, Continuation {
  private readonly call: Call;
  private readonly onReturn: OnReturn | undefined;
  private resolve: ((result: unknown) => void) | undefined = undefined;
  private reject: ((error: unknown) => void) | undefined = undefined;
  private result: unknown = undefined;
  private failure: WorkError | undefined = undefined;
  private isClosing = false;

  constructor(call: Call, onReturn: OnReturn | undefined) {
    this.call = call;
    this.onReturn = onReturn;
  }

  start(outcome: Promise<unknown> | undefined): Promise<unknown> {
    const promise = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    this.follow(outcome, true);
    return promise;
  }

  /** The one dependency that it was waiting for is done. */
  wake({ failure }: Pending): void {
    if (failure === undefined) this.attemptAgain();
    else this.dependencyFailed(failure.toError());
  }

  /** The commit, or else the close, has succeeded. */
  done(): void {
    if (!this.isClosing) this.close();
    else if (this.failure === undefined) this.resolve!(this.result);
    else this.reject!(this.failure.error);
  }

  /** Any step has failed. The error of a failed close includes that of the work. */
  failed(error: unknown): void {
    if (this.isClosing) return this.reject!(error);
    this.failure = { error };
    this.close();
  }

  private follow(outcome: Promise<unknown> | undefined, isFirst: boolean): void {
    if (outcome !== undefined) {
      outcome.then(
        (result) => this.returned(result),
        (error: unknown) => this.failed(error),
      );
    } else if (isFirst && this.call.ownsScope && this.call.waiting!.length === 1) {
      // In a new scope, it has started that build itself, and so is woken in its own async context.
      this.call.takeWaiting()[0]!.notifyIn(this.call.state, this);
    } else {
      this.waitThroughPromise();
    }
  }

  private waitThroughPromise(): void {
    this.call.ready().then(
      () => this.attemptAgain(),
      (error: unknown) => this.dependencyFailed(error),
    );
  }

  private attemptAgain(): void {
    this.follow(attempt(this.call, this.onReturn), false);
  }

  private dependencyFailed(error: unknown): void {
    if (this.call.isPrefetching) this.attemptAgain();
    else this.failed(error);
  }

  private returned(result: unknown): void {
    const { call } = this;
    this.result = result;
    if (!call.ownsScope) return this.close();
    try {
      const generator = asyncGeneratorIn(result, call);
      if (generator === undefined) return this.commit();
      closeWhenItEnds(generator, call);
    } catch (error) {
      return this.failed(error);
    }
    call.release();
    this.resolve!(result);
  }

  private commit(): void {
    const { call } = this;
    const calls = callsEnded(call.state, call);
    if (calls !== undefined) return this.commitAfter(calls);
    checkBeforeCommit(call);
    commitThen(call.state, this);
  }

  private commitAfter(calls: Promise<void>): void {
    calls.then(() => this.commit()).catch((error: unknown) => this.failed(error));
  }

  private close(): void {
    const { call } = this;
    this.isClosing = true;
    call.release();
    if (call.ownsScope) closeThen(call.state, this.failure, this);
    else this.done();
  }
}
