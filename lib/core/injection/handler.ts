import { asPromise, resolve } from '../building/resolve.js';
import { plainStop, type Problem } from '../errors/failure.js';
import { hiddenParameters } from '../errors/hazards.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { arityOf, type Callable, callableOf } from '../reflection/callable.js';
import { passesArgumentsOn } from '../reflection/forwarding.js';
import { declaredSignature, methodCallable } from '../reflection/methods.js';
import { showsMarkers } from '../reflection/signature.js';
import { acceptsWork, closedError } from '../scopes/work.js';
import { Call } from './call.js';
import { CallOrigin, shortPlace } from './call-origin.js';
import { ScopeUse } from './call-scope.js';
import type { CallScope } from './host.js';
import { type OnReturn, runCall } from './run.js';

type Members = Record<PropertyKey, unknown>;

interface Method {
  readonly callable: Callable;
  readonly arity: number;
  readonly hidesParameters: boolean;
}

export interface Claim {
  /** The levels that its scope and those above it can have, unless they are those of any request. */
  readonly levels?: readonly string[];
  /** No scope value but its adapter's can have been provided when it is called. */
  readonly hasOnlyOwnValues?: boolean;
  /** Its route comes from a convention, and whether there is such a method is checked elsewhere. */
  readonly mayLackMethod?: boolean;
}

const behindWrappers = new WeakMap<Function, Handler>();

/**
 * What an adapter calls for each request or job: a function, or a method of a controller. An argument wins over a
 * marker, so a handler is given no more of the framework's arguments than it declares.
 */
export class Handler {
  /** How many of the framework's arguments it takes, where that is known before a request. */
  readonly arity: number | undefined;
  readonly subject: unknown;
  readonly method: PropertyKey | undefined;
  readonly role: 'route' | 'job';
  /** The scope values that its adapter provides. */
  readonly ownValues: readonly Key[];
  /** Where `handler` or `jobProcessor` was called. */
  readonly origin = new CallOrigin();
  /** It is a wrapper, and nothing shows the parameters of what it wraps. */
  readonly hidesParameters: boolean;
  /** Keeps alive what its container knows it by. */
  batch: object | undefined = undefined;
  /** Set once its container is known for certain. */
  claim: Claim | undefined = undefined;
  /** The function, or the method as the controller's class has it. */
  readonly #declared: Callable | undefined;
  /** The method that the last controller had, which may differ from that of the class. */
  #last: Method | undefined = undefined;
  #checkedFor: unknown = undefined;
  /** The last source that was read, since a method in a field is a new function for each controller. */
  #read: { source: string; forwards: boolean } | undefined = undefined;

  constructor(
    subject: unknown,
    method: PropertyKey | undefined,
    role: Handler['role'],
    ownValues: readonly Key[],
  ) {
    this.role = role;
    this.ownValues = ownValues;
    this.subject = subject;
    this.method = method;
    const prototype = (subject as { prototype?: Members }).prototype;
    const fn = method === undefined ? subject : prototype?.[method];
    if (typeof fn === 'function')
      this.#declared = method === undefined ? callableOf(fn) : methodCallable(prototype!, method, fn);
    this.arity = this.#declared && arityOf(this.#declared);
    this.hidesParameters =
      this.#declared !== undefined && this.#hides(this.#declared, this.arity!, prototype);
  }

  get name(): string {
    if (this.method === undefined) return this.#declared!.name || '(anonymous function)';
    return `${keyName(this.subject as Key)}.${String(this.method)}`;
  }

  /** Gives back the function that the framework will call, which from now on stands for this handler. */
  behind<F extends Function>(wrapper: F): F {
    behindWrappers.set(wrapper, this);
    return wrapper;
  }

  hazard(): Problem {
    return hiddenParameters(this.name, shortPlace(this.origin.place));
  }

  /** Warns, or under `strict` throws, if nothing shows its parameters. */
  check(state: CallScope): void {
    if (this.hidesParameters) this.#reportHazard(state);
  }

  call(state: CallScope, self: unknown, args: unknown[], onReturn?: OnReturn): Promise<unknown> {
    try {
      this.check(state);
      if (!acceptsWork(state)) throw closedError(state, `call ${this.name}`);
      if (this.method === undefined)
        return this.#invoke(state, this.#declared!, this.arity!, self, args, onReturn);
      const key = this.subject as Key;
      return asPromise(key, resolve(key, state.container.resolvers.forKey(key), state, undefined)).then(
        (controller) => this.#callMethod(state, controller as Members, args, onReturn),
      );
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #reportHazard({ container: { warnings } }: CallScope): void {
    if (this.#checkedFor === warnings) return;
    warnings.report(this.hazard(), [plainStop(this.name)]);
    this.#checkedFor = warnings;
  }

  /** Whether, given this many arguments, it may hand `next` or a lock token to a function that cannot be seen. */
  #hides(
    { keys, source, signature }: Callable,
    arity: number,
    prototype: object | null | undefined,
  ): boolean {
    if (keys !== undefined || arity <= this.ownValues.length) return false;
    if (this.method !== undefined && declaredSignature(prototype ?? null, this.method)) return false;
    if (arity === Infinity) return true;
    if (showsMarkers(signature)) return false;
    if (this.#read?.source !== source) this.#read = { source, forwards: passesArgumentsOn(source) };
    return this.#read.forwards;
  }

  #callMethod(state: CallScope, controller: Members, args: unknown[], onReturn?: OnReturn): Promise<unknown> {
    const name = this.method!;
    const fn = controller[name];
    if (typeof fn !== 'function')
      throw new TypeError(
        `${keyName(this.subject as Key)} has no method "${String(name)}" for handler to call.`,
      );
    let target = this.#last;
    if (target?.callable.fn !== callableOf(fn).fn) {
      target = this.#methodOf(Object.getPrototypeOf(controller) as object | null, name, fn);
      // A function that was made for this one controller would keep its request alive.
      if (!Object.hasOwn(controller, name) || target.callable.fn !== fn) this.#last = target;
    }
    if (target.hidesParameters) this.#reportHazard(state);
    return this.#invoke(state, target.callable, target.arity, controller, args, onReturn);
  }

  #methodOf(prototype: object | null, name: PropertyKey, fn: Function): Method {
    const callable = methodCallable(prototype, name, fn);
    const own = arityOf(callable);
    const stated =
      this.arity ?? (own < Infinity ? own : (declaredSignature(prototype, name)?.arity ?? fn.length));
    // The class behind the key may declare markers that the key's own class does not.
    const arity = showsMarkers(callable.signature) ? Math.min(own, stated) : stated;
    return { callable, arity, hidesParameters: this.#hides(callable, arity, prototype) };
  }

  #invoke(
    state: CallScope,
    callable: Callable,
    arity: number,
    self: unknown,
    args: unknown[],
    onReturn?: OnReturn,
  ): Promise<unknown> {
    const given = arity < args.length ? args.slice(0, arity) : args;
    const site = state.container.callSites.of(callable);
    return runCall(new Call(callable, site, state, ScopeUse.borrows, self, given), onReturn);
  }
}

/** The handler that an adapter's function was made for. */
export function handlerBehind(fn: Function): Handler | undefined {
  return behindWrappers.get(fn);
}
