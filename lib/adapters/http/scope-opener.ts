import type { DependencyConfigurator, Key, Scope } from '../../index.js';
import { Exchange } from './exchange.js';
import { serviceUnavailable } from './http-error.js';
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

  constructor(di: DependencyConfigurator, options: ScopeOptions<Args>, framework: Framework<Args>) {
    if (typeof di?.addScopeValue !== 'function') {
      throw new TypeError('requestScope takes the container first: requestScope(di, options).');
    }
    checkOptions(options);
    for (const key of framework.keys) di.addScopeValue(key, { ifAbsent: true });
    this.#di = di;
    this.#options = options;
    this.#framework = framework;
  }

  /** Returns the request's exchange with one `begin` made, which the caller settles. */
  open(args: Args): Exchange<Args> {
    const carrier = args[0] as Carrier<Args>;
    const outer = carrier[EXCHANGE];
    if (outer !== undefined && !outer.closed && outer.scope.parent === this.#di.root)
      return this.#join(outer);

    const framework = this.#framework;
    const scope = this.#newScope();
    for (let i = 0; i < args.length; i++) scope.provide(framework.keys[i]!, args[i]);
    const label = (): string => withoutQuery(framework.describe(args));
    const exchange = new Exchange(scope, args, this.#options, this.#di.ambient, label);
    carrier[EXCHANGE] = exchange;
    exchange.begin();
    framework.watch(exchange);
    return exchange;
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

  // A mounted application that brings its own requestScope must not split the request's transaction in two.
  #join(exchange: Exchange<Args>): Exchange<Args> {
    const { commitWhen = exchange.options.commitWhen, onError = exchange.options.onError } = this.#options;
    exchange.options = { commitWhen, onError };
    exchange.begin();
    return exchange;
  }

  #newScope(): Scope {
    try {
      return this.#di.scope();
    } catch (error) {
      if ((error as { code?: unknown }).code !== 'SCOPE_CLOSED') throw error;
      throw (this.#framework.unavailable ?? serviceUnavailable)('The server is shutting down.', error);
    }
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

// A query may hold a secret, and the label ends up in logs.
function withoutQuery(label: string): string {
  return label.split('?', 1)[0]!;
}
