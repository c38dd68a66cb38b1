import { type Key, Scope } from '../../index.js';
import type { Exchange } from './exchange.js';

type Running = Pick<Exchange, 'scope' | 'ambient' | 'gate'>;

/** What `handler` was given: a function, or a controller and the name of its method. */
export class Target {
  /** How many of the framework's arguments it takes, where that is known before a request. */
  readonly arity: number | undefined;
  readonly #handler: ReturnType<typeof Scope.createHandler>;

  constructor(subject: unknown, method: PropertyKey | undefined, { keys }: { keys: readonly Key[] }) {
    if (method === undefined) {
      if (typeof subject !== 'function' || /^class\b/.test(Function.prototype.toString.call(subject))) {
        throw new TypeError(
          "handler takes a function, or a controller and a method: handler(Users, 'list').",
        );
      }
    } else if (subject === undefined || subject === null) {
      throw new TypeError(`The controller of "${String(method)}" is ${subject}. Is there an import cycle?`);
    }
    this.#handler = Scope.createHandler(subject, method, 'route', keys);
    this.arity = this.#handler.arity;
  }

  /** Gives back the function that the framework will call, which `dependsOn` can then see through. */
  behind<F extends Function>(wrapper: F): F {
    return this.#handler.behind(wrapper);
  }

  /** Whether the argument at this position can reach it. */
  takes(position: number): boolean {
    return this.arity === undefined || this.arity > position;
  }

  /**
   * Calls it injected, in the request's scope. Never throws: a failure is a rejection.
   * `onReturn` is shown what the function itself returned.
   */
  call(
    { scope, ambient, gate }: Running,
    self: unknown,
    args: unknown[],
    onReturn?: (result: unknown) => void,
  ): Promise<unknown> {
    try {
      gate?.guard();
      return ambient
        ? scope.enter(() => scope.callHandler(this.#handler, self, args, onReturn))
        : scope.callHandler(this.#handler, self, args, onReturn);
    } catch (error) {
      return Promise.reject(error);
    }
  }
}
