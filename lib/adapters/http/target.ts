import { keyName, type Key, type Scope } from '../../index.js';
import { arityOf } from '../arity.js';
import type { Exchange } from './exchange.js';

type Callable = (this: unknown, ...args: unknown[]) => unknown;
type Running = Pick<Exchange, 'scope' | 'ambient' | 'gate'>;

/** What `handler` was given: a function, or a controller and the name of its method. */
export class Target {
  /** How many of the framework's arguments it takes, where that is known before a request. */
  readonly arity: number | undefined;
  readonly #subject: unknown;
  readonly #method: PropertyKey | undefined;

  constructor(subject: unknown, method: PropertyKey | undefined) {
    this.#subject = subject;
    this.#method = method;
    if (method === undefined) {
      if (typeof subject !== 'function' || /^class\b/.test(Function.prototype.toString.call(subject))) {
        throw new TypeError(
          "handler takes a function, or a controller and a method: handler(Users, 'list').",
        );
      }
      this.arity = arityOf(subject as Callable);
    } else if (subject === undefined || subject === null) {
      throw new TypeError(`The controller of "${String(method)}" is ${subject}. Is there an import cycle?`);
    } else {
      const declared: unknown = (subject as { prototype?: Record<PropertyKey, unknown> }).prototype?.[method];
      this.arity = typeof declared === 'function' ? arityOf(declared as Callable) : undefined;
    }
  }

  /** Whether the argument at this position can reach it. */
  takes(position: number): boolean {
    return this.arity === undefined || this.arity > position;
  }

  /** Calls it injected, in the request's scope. Never throws: a failure is a rejection. */
  call({ scope, ambient, gate }: Running, self: unknown, args: unknown[]): Promise<unknown> {
    try {
      gate?.guard();
      return ambient ? scope.enter(() => this.#call(scope, self, args)) : this.#call(scope, self, args);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #call(scope: Scope, self: unknown, args: unknown[]): Promise<unknown> {
    if (this.#method !== undefined) return this.#callMethod(scope, this.#method, args);
    return invoke(scope, this.#subject as Callable, this.arity!, self, args);
  }

  async #callMethod(scope: Scope, name: PropertyKey, args: unknown[]): Promise<unknown> {
    const key = this.#subject as Key<Record<PropertyKey, unknown>>;
    const controller = await scope.resolve(key);
    const method = controller[name];
    if (typeof method !== 'function') {
      throw new TypeError(`${keyName(key)} has no method "${String(name)}" for handler to call.`);
    }
    return await invoke(scope, method as Callable, this.arity ?? method.length, controller, args);
  }
}

// An argument wins over a marker, so `next` must not be passed into the place of one.
function invoke(scope: Scope, fn: Callable, arity: number, self: unknown, args: unknown[]): Promise<unknown> {
  return scope.resolveSync(fn).apply(self, arity < args.length ? args.slice(0, arity) : args);
}
