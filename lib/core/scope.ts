import { asPromise, resolve, resolveNow } from './building/resolve.js';
import type { Resolver } from './building/resolver.js';
import { plainStop } from './errors/failure.js';
import { commitAfterError } from './errors/hazards.js';
import { invalidArgument } from './errors/usage.js';
import { bindToScope, isFunctionToInject, runInScope } from './injection/functions.js';
import { Handler, handlerBehind } from './injection/handler.js';
import { logHandler } from './injection/handler-log.js';
import type { CallScope } from './injection/host.js';
import { mimic } from './injection/methods.js';
import { reportUnwrapped, skipsMarker } from './injection/unwrapped.js';
import type { OpenFunction } from './keys/compiler-support.js';
import type { Key, Token } from './keys/key.js';
import { scopeKey, untracedScopeKey } from './keys/scope-key.js';
import type { Accepted } from './keys/token.js';
import { isAvailable } from './planning/availability.js';
import type { Injected, ParametersOf } from './reflection/injected.js';
import { activity } from './scopes/activity.js';
import { makeCurrent } from './scopes/ambient.js';
import { type CloseOptions, closeScope, closeWith } from './scopes/closing.js';
import { commitScope, needsCommit } from './scopes/commit.js';
import { openScope, type ScopeOptions } from './scopes/open.js';
import { addAfterCommit, addAfterRollback, markRollbackOnly } from './scopes/outcome.js';
import { callsEnded, hasRunningCalls } from './scopes/running-calls.js';
import { Phase, type Reporter } from './scopes/scope-state.js';
import { provideValue } from './scopes/scope-values.js';
import { abortScope, signalOf } from './scopes/signal.js';
import { TransactionHost } from './scopes/transaction-host.js';
import { acceptsWork, closedError, Hold } from './scopes/work.js';

/**
 * Owns the scoped instances of one request, job or other unit of work. As a key, it resolves to the scope that
 * owns the object being built.
 *
 * @example
 * await using scope = di.scope();
 * const orders = await scope.resolve(OrderService);
 * await orders.place(order);
 * await scope.commit();
 */
export class Scope {
  readonly #state: CallScope;

  /** @internal */
  constructor(state: CallScope) {
    if (state === undefined)
      throw invalidArgument('A Scope cannot be constructed.', 'Open one with di.scope().');
    this.#state = state;
  }

  /** The scope that this one was opened on. `undefined` for the root. */
  get parent(): Scope | undefined {
    return this.#state.parent?.scope as Scope | undefined;
  }

  /** `undefined` for the root, and for a scope nested past the last level. */
  get level(): string | undefined {
    return this.#state.container.settings.levels[this.#state.level];
  }

  /** Whether it refuses new work. A scope that is being held open is not closed yet. */
  get closed(): boolean {
    return !acceptsWork(this.#state);
  }

  /** Aborts when the work should stop: on `abort()`, with the signal it was opened with, with its parent's, or when `close` times out. */
  get signal(): AbortSignal {
    return signalOf(this.#state);
  }

  /** Whether `commit()` has anything to run, to wait for or to report. */
  get needsCommit(): boolean {
    return needsCommit(this.#state);
  }

  /**
   * Builds what a key stands for, with all that it needs. Given a function, returns it injected on every call.
   *
   * @example
   * const users = await scope.resolve(generic(Repository, User));
   * const send = await scope.resolve(welcome);
   */
  resolve<T = unknown>(key: Key<T>): Promise<T>;
  resolve<F extends OpenFunction>(fn: F): Promise<Injected<F>>;
  resolve(key: unknown): Promise<unknown> {
    const state = this.#state;
    try {
      const resolver = resolverFor(state, key as Key);
      if (resolver === undefined)
        return Promise.resolve(mimic(bindToScope(state, key as Function), key as Function));
      return asPromise(key as Key, resolve(key as Key, resolver, state, undefined));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /**
   * Like `resolve`, for a graph that has nothing left to await. Otherwise it throws `ASYNC_PROVIDER`.
   *
   * @example
   * const clock = scope.resolveSync(Clock);
   */
  resolveSync<T = unknown>(key: Key<T>): T;
  resolveSync<F extends OpenFunction>(fn: F): Injected<F>;
  resolveSync(key: unknown): unknown {
    const state = this.#state;
    const known = state.container.resolvers.byKey.get(key);
    // `resolveNow` would give the same, but a lookup of a singleton is a fifth faster without the calls.
    if (known?.isReady === true && state.phase === Phase.open && activity.count === 0) return known.value;
    const resolver =
      known !== undefined && state.phase === Phase.open ? known : findResolver(state, key as Key);
    return resolver === undefined
      ? bindToScope(state, key as Function)
      : resolveNow(key as Key, resolver, state, undefined);
  }

  /**
   * Whether the key has a provider. Builds nothing.
   *
   * @example
   * if (scope.has(Metrics)) report(await scope.resolve(Metrics));
   */
  has(key: Key): boolean {
    return isAvailable(this.#state.container.plan, key);
  }

  /**
   * Gives this scope, and those inside it, a value that was declared with `addScopeValue`.
   *
   * @example
   * scope.provide(Tenant, tenant);
   */
  provide<K extends Key>(key: K, value: Accepted<K>): this {
    provideValue(whileOpen(this.#state, 'provide a value'), key, value, false);
    return this;
  }

  /**
   * Opens a child scope, which is closed with this one at the latest.
   *
   * @example
   * await using action = request.scope();
   */
  scope(options?: ScopeOptions): Scope {
    return openScope(whileOpen(this.#state, 'open a scope'), options).scope as Scope;
  }

  /**
   * Opens a child scope, calls the function injected, commits if it succeeded, and closes the scope.
   *
   * @example
   * await scope.run(rename, '42', 'Ada');
   */
  run<F extends OpenFunction>(fn: F, ...args: ParametersOf<F>): Promise<Awaited<ReturnType<F>>> {
    return runInScope(this.#state, fn, args) as Promise<Awaited<ReturnType<F>>>;
  }

  /**
   * Runs the `commit` hooks of what this scope has built: once, dependents first, up to the first failure.
   *
   * @example
   * await scope.commit();
   */
  commit(): Promise<void> {
    return commitScope(this.#state);
  }

  /**
   * Calls a function once the work is saved: after this scope's commit or, in a step of a request, after the
   * request's. `commit()` waits for it. If it fails, that is reported, and the commit still succeeds.
   *
   * @example
   * scope.afterCommit(() => mailer.sendReceipt(order));
   */
  afterCommit(callback: () => unknown): void {
    addAfterCommit(whileOpen(this.#state, 'add an afterCommit callback'), callback);
  }

  /**
   * Calls a function if the work is not saved, after the cleanups. It is given the error, if there was one.
   *
   * @example
   * scope.afterRollback(() => files.remove(upload));
   */
  afterRollback(callback: (error: unknown) => unknown): void {
    addAfterRollback(whileOpen(this.#state, 'add an afterRollback callback'), callback);
  }

  /**
   * Lets the work succeed without being saved: `commit()` then resolves, and runs no hook.
   *
   * @example
   * if (result.errors) scope.rollbackOnly();
   */
  rollbackOnly(): void {
    markRollbackOnly(whileOpen(this.#state, 'rule out the commit'));
  }

  /**
   * Waits for running work, closes child scopes, and cleans up, dependents first. It never commits. If cleanups
   * fail, the rest still run, and it rejects with one `AggregateError`.
   *
   * @example
   * await scope.close({ error });
   */
  close(options?: CloseOptions): Promise<void> {
    return options === undefined ? closeScope(this.#state) : closeWith(this.#state, options);
  }

  /** Closes the scope at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /**
   * Keeps the scope open and resolving until the returned function is called: `close` waits for that, up to its
   * timeout. The label names the work if the timeout is reached.
   *
   * @example
   * const release = scope.hold('import of orders.csv');
   * importOrders(scope).finally(release);
   */
  hold(label: string | (() => string) = 'a hold'): () => void {
    const hold = new Hold(whileOpen(this.#state, 'hold the scope'), label);
    return () => hold.release();
  }

  /**
   * Aborts the `signal` of this scope and of those inside it. It does not close them.
   *
   * @example
   * socket.once('close', () => scope.abort());
   */
  abort(reason?: unknown): void {
    abortScope(this.#state, reason);
  }

  /**
   * Calls a function with this as the ambient scope. Without `{ ambient: true }` it only calls it.
   *
   * @example
   * await scope.enter(() => handle(message));
   */
  enter<R>(fn: () => R): R {
    return makeCurrent(this.#state, fn);
  }

  /**
   * Makes a function that always runs with this as the ambient scope, for a callback that would lose it.
   *
   * @example
   * emitter.on('data', scope.bind(onData));
   */
  bind<This, A extends unknown[], R>(fn: (this: This, ...args: A) => R): (this: This, ...args: A) => R {
    const enter = (call: () => R): R => this.enter(call);
    return function (...args) {
      return enter(() => fn.apply(this, args));
    };
  }

  /** @internal For adapters: a function, or a controller and its method, to call for each request or job. */
  static createHandler(...parts: ConstructorParameters<typeof Handler>): Handler {
    return logHandler(new Handler(...parts));
  }

  /** @internal For adapters: the handler that one of their functions was made for. */
  static handlerBehind(fn: Function): Handler | undefined {
    return handlerBehind(fn);
  }

  /** @internal For adapters: whether a framework that calls it with this many arguments skips a marker. */
  static skipsMarker(fn: unknown, argumentCount: number): boolean {
    return skipsMarker(fn, argumentCount);
  }

  /** @internal For `scopewire/database`. */
  static get untraced(): Token<Scope> {
    return untracedScopeKey as Token<Scope>;
  }

  /** @internal For `scopewire/database` and the adapters. */
  transactionHost(): TransactionHost {
    return new TransactionHost(this.#state);
  }

  /** @internal For adapters: provides a framework's own object, which may have a `then`, as Fastify's reply does. */
  provideAsItIs(key: Key, value: unknown): void {
    provideValue(whileOpen(this.#state, 'provide a value'), key, value, true);
  }

  /** @internal For adapters: names who hears of a failed callback, of this scope or of one inside it. */
  reportTo(reporter: Reporter): void {
    this.#state.reporter = reporter;
  }

  /** @internal For adapters: whether `callsEnded` has any to wait for. */
  get hasRunningCalls(): boolean {
    return hasRunningCalls(this.#state);
  }

  /** @internal For adapters: waits for the injected calls that nobody has awaited. Gives nothing if there are none. */
  callsEnded(): Promise<void> | undefined {
    return callsEnded(this.#state);
  }

  /** @internal For adapters: reports the handler's hazards to this scope's container. */
  checkHandler(handler: Handler): void {
    handler.check(this.#state);
  }

  /** @internal For adapters: warns, or under `strict` throws, that a function lacks its `handler`. */
  reportUnwrapped(fn: Function, route?: string): void {
    reportUnwrapped(this.#state.container.warnings, fn, route);
  }

  /** @internal For adapters: warns, or under `strict` throws, that an error handler's answer is about to commit. */
  reportCommitAfterError(errorHandler: string): void {
    this.#state.container.warnings.report(commitAfterError(errorHandler), [plainStop(errorHandler)]);
  }

  /** @internal For adapters: calls it injected, with as many of the arguments as it takes. It never throws. */
  callHandler(
    handler: Handler,
    self: unknown,
    args: unknown[],
    onReturn?: (result: unknown) => void,
  ): Promise<unknown> {
    return handler.call(this.#state, self, args, onReturn);
  }
}

scopeKey.current = Scope;

/** `undefined` for a function to inject. It is kept short, so that the engine inlines it. */
function resolverFor(state: CallScope, key: Key): Resolver | undefined {
  const known = state.container.resolvers.byKey.get(key);
  return known !== undefined && state.phase === Phase.open ? known : findResolver(state, key);
}

function findResolver(state: CallScope, key: Key): Resolver | undefined {
  if (!acceptsWork(state)) throw closedError(state, 'resolve', key);
  return isFunctionToInject(state, key) ? undefined : state.container.resolvers.forKey(key);
}

function whileOpen(state: CallScope, attempt: string): CallScope {
  if (state.phase !== Phase.open && !acceptsWork(state)) throw closedError(state, attempt);
  return state;
}
