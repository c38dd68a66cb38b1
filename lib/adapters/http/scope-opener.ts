import type { DependencyConfigurator, Key, Scope } from '../../index.js';
import { Placement, rootOf } from '../placement.js';
import { Exchange } from './exchange.js';
import { forFramework, serviceUnavailable } from './http-error.js';
import { checkOptions, type ScopeOptions } from './options.js';

/** What the shared rules need to know of a framework. */
export interface Framework<Args extends unknown[]> {
  /** The key for each of the framework's own objects. The first object carries the exchange. */
  keys: { [I in keyof Args]: Key<Args[I]> };
  /** The method and URL, for the report of a shutdown that timed out. */
  describe(args: Args): string;
  /** Makes a 503, where an error with a `status` is not enough. */
  unavailable?: (message: string, cause: unknown) => Error;
  /** Watches the response of a new exchange. */
  watch(exchange: Exchange<Args>): void;
}

// A property, because a WeakMap entry for each request is slow to collect.
const EXCHANGE = Symbol('scopewire.exchange');

interface Carrier<Args extends unknown[]> {
  [EXCHANGE]?: Exchange<Args>;
}

export function findExchange<Args extends unknown[]>(carrier: unknown): Exchange<Args> | undefined {
  return (carrier as Carrier<Args> | null | undefined)?.[EXCHANGE];
}

export function missingScope(fix: string): Error {
  return new Error(`This request has no scope, because requestScope has not run for it. ${fix}`);
}

/** The scope for code that uses it by hand. That code may answer too, so the response is guarded afresh. */
export function scopeFor(carrier: unknown, fix: string): Scope {
  const exchange = findExchange(carrier);
  if (exchange === undefined) throw missingScope(fix);
  exchange.gate?.guard();
  return exchange.scope;
}

/** Opens the exchanges of one `requestScope` middleware. */
export class ScopeOpener<Args extends unknown[]> {
  readonly #di: DependencyConfigurator;
  readonly #options: ScopeOptions<Args>;
  readonly #framework: Framework<Args>;
  readonly #placement: Placement<Args>;

  constructor(di: DependencyConfigurator, options: ScopeOptions<Args>, framework: Framework<Args>) {
    if (typeof di?.addScopeValue !== 'function') {
      throw new TypeError('requestScope takes the container first: requestScope(di, options).');
    }
    checkOptions(options);
    this.#placement = new Placement(di, 'requestScope', options);
    for (const key of framework.keys) di.addScopeValue(key, { ifAbsent: true });
    di.handlers.mount(this.#placement.levels);
    this.#di = di;
    this.#options = options;
    this.#framework = framework;
  }

  /**
   * Gives the request's exchange with one `begin` made, which the caller settles. It is a promise only if
   * `parent` made one.
   */
  open(args: Args): Exchange<Args> | Promise<Exchange<Args>> {
    try {
      const parent = this.#placement.pick(args);
      if (!(parent instanceof Promise)) return this.#openUnder(parent, args);
      return parent
        .then((picked) => this.#openUnder(picked, args))
        .catch((error: unknown) => Promise.reject(this.#refusal(error, args)));
    } catch (error) {
      throw this.#refusal(error, args);
    }
  }

  /** Runs `setup` and then `proceed`, both in the ambient scope, and without a promise unless `setup` made one. */
  start<T>(exchange: Exchange<Args>, proceed: () => T): T | Promise<T> {
    const { scope, args, ambient } = exchange;
    const { setup } = this.#options;
    if (setup !== undefined) {
      const result = ambient ? scope.enter(() => setup(scope, ...args)) : setup(scope, ...args);
      if (isThenable(result)) return Promise.resolve(result).then(() => scope.enter(proceed));
    }
    return ambient ? scope.enter(proceed) : proceed();
  }

  #openUnder(parent: Scope, args: Args): Exchange<Args> {
    const outer = this.#outerOf(args);
    if (outer !== undefined) return this.#join(outer, parent);

    const framework = this.#framework;
    const scope = this.#placement.open(parent);
    for (let i = 0; i < args.length; i++) scope.provideAsItIs(framework.keys[i]!, args[i]);
    const label = (): string => withoutQuery(framework.describe(args));
    const exchange = new Exchange(scope, args, this.#options, this.#di.ambient, label);
    (args[0] as Carrier<Args>)[EXCHANGE] = exchange;
    exchange.begin();
    framework.watch(exchange);
    return exchange;
  }

  /** The exchange that an earlier requestScope of this container opened for the request. */
  #outerOf(args: Args): Exchange<Args> | undefined {
    const outer = (args[0] as Carrier<Args>)[EXCHANGE];
    return outer !== undefined && !outer.closed && rootOf(outer.scope) === this.#di.root ? outer : undefined;
  }

  // A mounted application that brings its own requestScope must not split the request's transaction in two.
  #join(exchange: Exchange<Args>, parent: Scope): Exchange<Args> {
    if (!this.#placement.agreesWith(exchange.scope, parent)) {
      throw new Error(
        "An earlier requestScope has opened this request's scope under another parent or at another level. " +
          'Give parent and level to the first one.',
      );
    }
    const { commitWhen = exchange.options.commitWhen, onError = exchange.options.onError } = this.#options;
    exchange.options = { commitWhen, onError };
    exchange.begin();
    return exchange;
  }

  /** The error for the framework, when this middleware has no scope to give a request. */
  #refusal(thrown: unknown, args: Args): unknown {
    const error = this.#placement.isShutdown(thrown)
      ? (this.#framework.unavailable ?? serviceUnavailable)('The server is shutting down.', thrown)
      : forFramework(thrown);
    this.#outerOf(args)?.fail(error);
    return error;
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

// A query may hold a secret, and the label ends up in logs.
function withoutQuery(label: string): string {
  return label.split('?', 1)[0]!;
}
