import { Container } from './container.js';
import { invalidArgument } from './errors/usage.js';
import type { Warning } from './errors/warnings.js';
import type { HandlerLog } from './injection/handler-log.js';
import { isKey, type Key, type Resolved, type Type } from './keys/key.js';
import { describeKind } from './keys/key-name.js';
import type { OpenFunction, Uninferred } from './keys/compiler-support.js';
import { type DependencyGraph, graphOf } from './management/graph.js';
import { dependsOn } from './management/depends-on.js';
import { type Report, reportOn } from './management/report.js';
import { listProviders, type ProviderInfo, type ProviderStatus, statusOf } from './management/listing.js';
import { type Override, Overrides } from './management/overrides.js';
import { start, type StartOptions } from './management/start.js';
import { validate } from './management/validate.js';
import { isDebugging, logEvent } from './management/debug-log.js';
import type { EventIn } from './management/events.js';
import { type Listener, Observers } from './management/observers.js';
import type { Injected, ParametersOf } from './reflection/injected.js';
import { checkRegistrable, misregistered } from './registry/check-options.js';
import { classesToAdd } from './registry/module-classes.js';
import { type RawOptions, toForwarder, toProvider } from './registry/normalise.js';
import type {
  ClassFits,
  DuplicateOptions,
  InjectList,
  LifecycleOptions,
  ProviderOptions,
} from './registry/options.js';
import { type Lifetime, LIFETIMES } from './registry/provider.js';
import type { Register } from './registry/register.js';
import { type ConfiguratorOptions, toSettings } from './registry/settings.js';
import { warnOfUndefinedKeys } from './registry/undefined-keys.js';
import { closedError } from './scopes/work.js';
import type { CloseOptions } from './scopes/closing.js';
import type { ScopeOptions } from './scopes/open.js';
import { Scope } from './scope.js';
import { Phase } from './scopes/scope-state.js';

/**
 * What `di.observe` reports. A build's time is the provider's own: it starts when its dependencies are ready.
 * `error` is present when the thing failed.
 *
 * @example
 * di.observe((event) => {
 *   if (event.type === 'built') console.log(event.name, event.duration);
 * });
 */
export type ContainerEvent = EventIn<Scope>;

/**
 * Registers providers, owns the singletons, and opens scopes.
 *
 * @example
 * const di = new DependencyConfigurator();
 * di.addSingleton(Pool, { useFactory: connect, dispose: (pool) => pool.end() });
 * di.addScoped(UserService, { inject: [Pool] });
 * await di.run((users = Dependency(UserService)) => users.rename('42', 'Ada'));
 * await di.close();
 */
export class DependencyConfigurator {
  readonly #container: Container;
  readonly #root: Scope;
  readonly #overrides: Overrides;

  constructor(options: ConfiguratorOptions = {}) {
    this.#container = new Container(this, toSettings(options));
    this.#root = this.#container.root.scope as Scope;
    this.#overrides = new Overrides(this.#container);
    if (isDebugging()) this.observe(logEvent);
  }

  /**
   * Registers a provider with one instance for the whole container.
   *
   * @example
   * di.addSingleton(Pool, { useFactory: connect, dispose: (pool) => pool.end() });
   */
  readonly addSingleton: Register<this> = (key, options) =>
    this.#add('singleton', key, options, this.addSingleton);

  /**
   * Registers a provider with one instance for each scope.
   *
   * @example
   * di.addScoped(Transaction, { inject: [Pool], useGenerator: begin, commit: (tx) => tx.commit() });
   */
  readonly addScoped: Register<this> = (key, options) => this.#add('scoped', key, options, this.addScoped);

  /**
   * Registers a provider with a new instance for each use. Its list may stop short, for `withArgs`.
   *
   * @example
   * di.addTransient(Report, { inject: [Pool] });
   */
  readonly addTransient: Register<this, true> = (key, options) =>
    this.#add('transient', key, options, this.addTransient);

  /**
   * Replaces a provider for a while. Singletons that were built on it are set aside, and built anew when asked
   * for. The replacement keeps the lifetime, unless it is a value or has a `lifetime`.
   *
   * @example
   * await using _ = di.override(Mailer, { useValue: fakeMailer });
   */
  readonly override: Register<Override, true, { readonly lifetime?: Lifetime }> = (key, options) =>
    this.#overrides.begin(this.#whileOpen('override', key), (options ?? {}) as RawOptions, this.override);

  /** The name that errors and graphs show beside its providers. */
  get name(): string | undefined {
    return this.#container.settings.name;
  }

  /** The scope that owns the singletons. */
  get root(): Scope {
    return this.#root;
  }

  /** The root's signal, which aborts when `close` times out. */
  get signal(): AbortSignal {
    return this.#root.signal;
  }

  /** Whether it was made with `{ ambient: true }`. */
  get ambient(): boolean {
    return this.#container.ambient !== undefined;
  }

  /** The scope that the calling code runs in. Always `undefined` without `{ ambient: true }`. */
  get currentScope(): Scope | undefined {
    return this.#container.ambient?.getStore()?.scope as Scope | undefined;
  }

  /**
   * Registers an object as the singleton of its class. It is not disposed unless `dispose` is given.
   *
   * @example
   * di.addInstance(new Settings(process.env));
   */
  addInstance<T extends object>(
    instance: T,
    options?: LifecycleOptions<T> & DuplicateOptions & { readonly multi?: boolean },
  ): this {
    const type: unknown =
      typeof instance === 'object' && instance !== null && Object.getPrototypeOf(instance)?.constructor;
    if (typeof type !== 'function' || type === Object) {
      const hint = 'Register anything else under a token: addSingleton(Key, { useValue }).';
      throw invalidArgument(
        `addInstance() takes an instance of a class, not ${describeKind(instance)} without one.`,
        hint,
      );
    }
    return this.#add('singleton', type as Type, { ...options, useValue: instance });
  }

  /**
   * Registers each class that a module exports. It skips the other exports, errors, and classes that the type
   * transform knows to be abstract.
   *
   * @example
   * di.addClasses('scoped', await import('./services.js'));
   */
  addClasses(
    lifetime: Lifetime,
    module: Readonly<Record<string, unknown>>,
    options: Pick<ProviderOptions, 'level' | 'override' | 'ifAbsent' | 'allow'> = {},
  ): this {
    for (const type of classesToAdd(lifetime, module, options)) this.#add(lifetime, type, options);
    return this;
  }

  /**
   * Makes one key forward to another registration, whose instance it shares.
   *
   * @example
   * di.addSingleton(SmtpMailer).addAlias(Mailer, SmtpMailer);
   */
  addAlias<T>(
    key: Key<T>,
    target: Key<Uninferred<T>>,
    options?: DuplicateOptions & { readonly multi?: boolean },
  ): this {
    if (!isKey(target))
      throw misregistered(
        key,
        `its target is ${describeKind(target)}`,
        'Give a key. An undefined one usually means an import cycle.',
      );
    // Under the type transform, a type and the constant that holds its class are one key already.
    if (key === target && options === undefined) return this;
    this.#container.registry.add(
      toForwarder(this.#container.settings, this.#whileOpen('register', key), target, options),
    );
    return this;
  }

  /**
   * Declares a value that each scope is given with `scope.provide`, such as the request or the tenant.
   *
   * @example
   * di.addScopeValue(Tenant);
   */
  addScopeValue(key: Key, options?: DuplicateOptions & Pick<ProviderOptions, 'allow'>): this {
    this.#container.registry.add(
      toForwarder(this.#container.settings, this.#whileOpen('register', key), undefined, options),
    );
    return this;
  }

  /**
   * A class decorator, standard or legacy, that registers its class.
   *
   * @example
   * \@di.register('scoped', { inject: [Pool] })
   * class UserService {}
   */
  register<const D extends InjectList = undefined>(
    lifetime: Lifetime,
    options?: Omit<ProviderOptions<never, never, D>, `use${string}`>,
  ): <C extends Type>(
    target: C & ClassFits<Uninferred<C>, D, true>,
    context?: ClassDecoratorContext,
  ) => void {
    if (!LIFETIMES.includes(lifetime)) {
      throw invalidArgument(
        'register() takes a lifetime.',
        "Write @di.register('singleton'), 'scoped' or 'transient'.",
      );
    }
    const add = (target: Type): void => void this.#add(lifetime, target, options);
    return (target, context) => {
      if (context === undefined) return add(target);
      // Another decorator may yet replace the class.
      context.addInitializer(function () {
        add(this);
      });
    };
  }

  /**
   * Takes the registrations of other configurators, later ones too. Its own win, then those included, in order.
   * The instances are this configurator's own.
   *
   * @example
   * const app = new DependencyConfigurator().include(storage, billing);
   */
  include(...others: DependencyConfigurator[]): this {
    for (const other of others) {
      if (!(other instanceof DependencyConfigurator)) {
        const hint = 'Pass a DependencyConfigurator. An undefined one usually means an import cycle.';
        throw invalidArgument(`Cannot include ${describeKind(other)}.`, hint);
      }
      this.#container.registry.include(other.#container.registry);
    }
    return this;
  }

  /**
   * Adds a hook that runs once for each new instance of a key, before any consumer sees it. What the hook
   * returns, if anything, replaces the instance. On an open generic it applies to every closed form.
   *
   * @example
   * di.configure(Mailer, (mailer) => new RetryingMailer(mailer));
   */
  configure<K extends Key>(
    key: K,
    hook: (instance: Resolved<K>) => Resolved<K> | void | Promise<Resolved<K> | void>,
  ): this {
    checkRegistrable(key);
    if (typeof hook !== 'function')
      throw misregistered(
        key,
        `its hook is ${describeKind(hook)}`,
        'Give a function that takes the instance.',
      );
    this.#container.registry.addHook({ key, fn: hook });
    return this;
  }

  /** Resolves from the root, which has no scoped instances. See {@link Scope.resolve}. */
  resolve<T = unknown>(key: Key<T>): Promise<T>;
  resolve<F extends OpenFunction>(fn: F): Promise<Injected<F>>;
  resolve(key: unknown): Promise<unknown> {
    return this.#root.resolve(key as Key);
  }

  /** Resolves from the root without waiting. See {@link Scope.resolveSync}. */
  resolveSync<T = unknown>(key: Key<T>): T;
  resolveSync<F extends OpenFunction>(fn: F): Injected<F>;
  resolveSync(key: unknown): unknown {
    return this.#root.resolveSync(key as Key);
  }

  /** Whether the key has a provider. See {@link Scope.has}. */
  has(key: Key): boolean {
    return this.#root.has(key);
  }

  /** Opens a scope, by default of level `request`. See {@link Scope.scope}. */
  scope(options?: ScopeOptions): Scope {
    return this.#root.scope(options);
  }

  /** Calls a function in a scope of its own, commits and closes. See {@link Scope.run}. */
  run<F extends OpenFunction>(fn: F, ...args: ParametersOf<F>): Promise<Awaited<ReturnType<F>>> {
    return this.#root.run(fn, ...args);
  }

  /** Closes every open scope, then cleans up the singletons. See {@link Scope.close}. */
  close(options?: CloseOptions): Promise<void> {
    return this.#root.close(options);
  }

  /** Closes the container at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /**
   * Checks the whole graph without building it, and throws one `INVALID_GRAPH` error with every problem.
   *
   * @example
   * test('the application is wired', () => di.validate());
   */
  async validate(): Promise<void> {
    await validate(this.#container);
  }

  /**
   * Validates, then builds every singleton, at the same time where they are independent. If one fails, or the
   * time runs out, it cleans up the rest and throws that failure.
   *
   * @example
   * await di.start({ timeout: 20_000 });
   * app.listen(8080);
   */
  start(options: StartOptions = {}): Promise<void> {
    return start(this.#container, options);
  }

  /**
   * Cleans up a singleton and those built on it. The next resolve builds them anew.
   *
   * @example
   * await di.reset(Pool);
   */
  async reset(key: Key): Promise<void> {
    await this.#overrides.reset(this.#whileOpen('reset', key));
  }

  /**
   * An independent copy of the registrations, with singletons of its own. Registered values are shared, and
   * stay the original's to dispose of.
   *
   * @example
   * await using test = di.fork().addSingleton(Mailer, { useValue: fakeMailer, override: true });
   */
  fork(): DependencyConfigurator {
    const { settings, registry } = this.#container;
    const fork = new DependencyConfigurator(settings);
    fork.#container.registry.copy(registry);
    fork.#container.handlers.forkFrom(this.#container.handlers);
    for (const provider of fork.#container.registry.history())
      if (provider.kind === 'value') fork.#container.values.borrowed.add(provider);
    return fork;
  }

  /**
   * The registrations in effect, in order.
   *
   * @example
   * di.providers({ lifetime: 'singleton', module: 'billing' });
   */
  providers(filter: { readonly lifetime?: Lifetime; readonly module?: string } = {}): ProviderInfo[] {
    return listProviders(this.#container, filter);
  }

  /**
   * Where a singleton stands: `idle`, `starting`, `ready`, `failed` with its error, or `closed`.
   *
   * @example
   * const { state, error } = di.status(Pool);
   */
  status(key: Key): ProviderStatus {
    return statusOf(this.#container, key);
  }

  /**
   * Whether a key, a function or a method needs a key, directly or not, by a list or a marker. Builds nothing.
   *
   * @example
   * expect(di.dependsOn(Domain, Express)).toBe(false);
   */
  dependsOn(dependent: Key | OpenFunction, dependency: Key): boolean {
    return dependsOn(this.#container, dependent, dependency);
  }

  /**
   * The graph as plain data, with closed generics, routes, jobs and injected functions. Builds nothing.
   *
   * @example
   * const { nodes, edges, problems } = di.graph();
   */
  graph(): DependencyGraph {
    return graphOf(this.#container, 'container');
  }

  /**
   * Reports builds, failures, commits, cleanups and scopes as they happen, until the returned function is called.
   *
   * @example
   * const stop = di.observe((event) => console.log(event.type));
   */
  observe(listener: (event: ContainerEvent) => void): () => void {
    if (typeof listener !== 'function')
      throw invalidArgument('observe() takes a function.', 'It is called with each event.');
    const container = this.#container;
    const own: Listener = (event) => listener(event as ContainerEvent);
    const observers = (container.observers ??= new Observers());
    observers.listeners = [...observers.listeners, own];
    // Generated code has no calls to observers in it.
    container.resolvers.clear();
    return () => {
      observers.listeners = observers.listeners.filter((other) => other !== own);
      if (observers.listeners.length > 0 || container.observers !== observers) return;
      container.observers = undefined;
      container.resolvers.clear();
    };
  }

  /** @internal For adapters: the scope levels, from the longest lived. */
  get levels(): readonly string[] {
    return this.#container.settings.levels;
  }

  /** @internal For deployments, which follow these unless they are given their own. */
  get hazardOptions(): Pick<ConfiguratorOptions, 'strict' | 'onWarning'> {
    return this.#container.settings;
  }

  /** @internal For deployments: a fork whose warnings count as this container's, and so come only once. */
  forkForChecking(): DependencyConfigurator {
    const fork = this.fork();
    fork.#container.warnings = this.#container.warnings;
    return fork;
  }

  /** @internal For deployments: the graph without the markers and handlers that have not been called. */
  plannedGraph(): DependencyGraph {
    return graphOf(this.#container, 'plan');
  }

  /** @internal For the commands: all that can be found without building, taking this for the program's container. */
  report(): Promise<Report> {
    return reportOn(this.#container, (key) => this.addScopeValue(key, { ifAbsent: true }));
  }

  /** @internal For adapters: where they say which handlers are this container's. */
  get handlers(): HandlerLog {
    return this.#container.handlers;
  }

  /** @internal For deployments: the warnings so far, some of which came while the module loaded. */
  warningsGiven(): Warning[] {
    return this.#container.warnings.given();
  }

  /** `api` is the method that the user called, if the stack leads from there to the registration. */
  #add(lifetime: Lifetime, key: Key, options: unknown, api?: Function): this {
    const { registry, settings, warnings } = this.#container;
    const provider = toProvider(settings, lifetime, this.#whileOpen('register', key), options as RawOptions);
    warnOfUndefinedKeys(warnings, provider, api);
    registry.add(provider);
    return this;
  }

  #whileOpen(attempt: string, key: Key): Key {
    const { root } = this.#container;
    if (root.phase === Phase.closed) throw closedError(root, attempt, key);
    if (key === Scope)
      throw misregistered(
        key,
        'it always resolves to the owning scope',
        'Register a class or token of your own.',
      );
    return key;
  }
}
