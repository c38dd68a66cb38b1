import { isCurrent, makeCurrent } from './ambient.js';
import { asPromise, follow, markHandled, type Continuation } from './hooks.js';
import { dependentsFirst } from './order.js';
import { awaitsCommit, rollBackEarly, runAfterCommit, runAfterRollback } from './outcome.js';
import { listResources } from './ownership.js';
import type { Resource } from './resource.js';
import { Phase, type ScopeState, type Work, type WorkError } from './scope-state.js';
import { acceptsWork, closedError } from './work.js';

export function needsCommit(state: ScopeState): boolean {
  return (
    state.committing !== undefined || firstUncommitted(state.resources) !== undefined || awaitsCommit(state)
  );
}

/** Whether commit hooks are running, as they may be in a scope that was closed at a timeout. */
export function isCommitting(state: ScopeState): boolean {
  return state.runningWork().some((work) => work instanceof Commit);
}

/** Runs the commit hooks, dependents first. */
export function commitScope(state: ScopeState): Promise<void> {
  if (!acceptsWork(state)) return Promise.reject(closedError(state, 'commit'));
  // A failed commit stays, so that a second call cannot commit the rest.
  return state.committing ?? begin(state, undefined) ?? Promise.resolve();
}

export function commitThen(state: ScopeState, continuation: Continuation): void {
  if (state.committing === undefined && acceptsWork(state)) void begin(state, continuation);
  else follow(commitScope(state), continuation);
}

function begin(state: ScopeState, continuation: Continuation | undefined): Promise<void> | undefined {
  if (state.outcome?.isRollbackOnly) skipHooks(state);
  const first = nextToCommit(state, state.resources);
  if (first === undefined && !awaitsCommit(state)) {
    continuation?.done();
    return undefined;
  }
  const commit = new Commit(state, first, continuation);
  return (state.committing = isCurrent(state)
    ? commit.runHooks()
    : makeCurrent(state, () => commit.runHooks()));
}

function skipHooks(state: ScopeState): void {
  for (const resource of listResources(state)) resource.uncommitted = false;
  rollBackEarly(state);
}

/** One run of a scope's commit hooks and `afterCommit` callbacks, which keeps the scope open. */
class Commit implements Work {
  previousWork: Work | undefined = undefined;
  nextWork: Work | undefined = undefined;
  private readonly state: ScopeState;
  private readonly continuation: Continuation | undefined;
  private due: Resource | undefined;
  /** As the running hook began: the resource that would be next, and the scope's newest. */
  private following: Resource | undefined = undefined;
  private newest: Resource | undefined = undefined;
  private startedAt: number | undefined = undefined;

  constructor(state: ScopeState, first: Resource | undefined, continuation: Continuation | undefined) {
    this.state = state;
    this.due = first;
    this.continuation = continuation;
    state.addWork(this);
  }

  get kind(): 'hold' {
    return 'hold';
  }

  get label(): string {
    return 'commit()';
  }

  /** Runs hooks until one has to be waited for. */
  runHooks(): Promise<void> | undefined {
    const { state } = this;
    for (let due = this.due; due !== undefined; due = this.due) {
      if (state.phase === Phase.closed) return this.fail(closedError(state, 'commit'));
      due.uncommitted = false;
      this.newest = state.resources;
      this.following = nextToCommit(state, due.next);
      this.startedAt = state.container.observers?.now();
      let running: Promise<unknown> | undefined;
      try {
        running = asPromise(due.slot.provider.commit!(due.instance));
      } catch (error) {
        return this.hookFailed(error);
      }
      if (running !== undefined) return this.waitFor(running);
      this.hookEnded(undefined);
    }
    const callbacks = awaitsCommit(state) ? runAfterCommit(state) : undefined;
    if (callbacks !== undefined) return callbacks.then(() => this.runLateHooks());
    state.committing = undefined;
    state.removeWork(this);
    this.continuation?.done();
    return undefined;
  }

  /** A callback may have built something with a hook, or have added a callback. */
  private runLateHooks(): Promise<void> | undefined {
    this.due = nextToCommit(this.state, this.state.resources);
    return this.runHooks();
  }

  private waitFor(running: Promise<unknown>): Promise<void> {
    return running.then(
      () => {
        this.hookEnded(undefined);
        return this.runHooks();
      },
      (error: unknown) => this.hookFailed(error),
    );
  }

  private hookEnded(failed: WorkError | undefined): void {
    const { state, startedAt } = this;
    if (startedAt !== undefined)
      state.container.observers?.hookEnded('committed', state, this.due!.slot, startedAt, failed);
    // A hook may have built something, whose own hook has to come first.
    const isUnchanged = state.resources === this.newest || state.phase === Phase.closed;
    this.due = isUnchanged ? this.following : nextToCommit(state, state.resources);
  }

  private hookFailed(error: unknown): Promise<void> {
    this.hookEnded({ error });
    return this.fail(error);
  }

  private fail(error: unknown): Promise<void> {
    const { state, continuation } = this;
    const failure = Promise.reject(error);
    state.committing ??= failure;
    state.removeWork(this);
    if (state.phase === Phase.closed && state.outcome !== undefined) void runAfterRollback(state, { error });
    if (continuation !== undefined) {
      markHandled(state.committing);
      continuation.failed(error);
    }
    return failure;
  }
}

function nextToCommit(state: ScopeState, from: Resource | undefined): Resource | undefined {
  if (state.indexes?.lazyUses === undefined) return firstUncommitted(from);
  return dependentsFirst(state).find((resource) => resource.uncommitted);
}

function firstUncommitted(from: Resource | undefined): Resource | undefined {
  let resource = from;
  while (resource !== undefined && !resource.uncommitted) resource = resource.next;
  return resource;
}
