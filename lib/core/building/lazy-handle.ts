import { asError } from '../errors/failure.js';
import type { Lazy } from '../keys/modifiers.js';
import { isForward } from '../planning/forward-references.js';
import type { DeferredNode } from '../planning/node.js';
import type { Slot } from '../planning/slot.js';
import { currentBuild } from '../scopes/activity.js';
import { type Cell, Unready } from '../scopes/cell.js';
import { noteLazyUse } from '../scopes/order.js';
import { closedError, servesItsInstances } from '../scopes/work.js';
import { waitOrRefuse } from './call-backs.js';
import type { Construction } from './construction.js';
import type { BuildScope } from './host.js';
import { Pending } from './pending.js';
import { asPromise, resolve, resolveNow } from './resolve.js';
import type { BuildFunction } from './resolver.js';
import { standInFor } from './stand-in.js';
import { Untouched } from './steps.js';
import { notReady } from './sync-errors.js';

const UNUSED = new Unready();

export const lazyHandleFor: BuildFunction<DeferredNode> = ({ node }, state, forSingleton) => {
  const handle = new LazyHandle(node, state, forSingleton);
  return isForward(node) ? standInFor(node, handle, state) : handle;
};

/** A function that builds one case of a selector. It may give a `Pending`, which the selector waits for. */
export const choiceFor: BuildFunction<DeferredNode> =
  ({ node: { target }, source }, state, forSingleton) =>
  () => {
    const value = resolve(target, source.forKey(target), state, forSingleton);
    return value instanceof Pending ? value : new Untouched(value);
  };

class LazyHandle implements Lazy<unknown> {
  readonly #node: DeferredNode;
  readonly #state: BuildScope;
  readonly #forSingleton: Cell | undefined;
  readonly #holder: Slot | undefined;
  #remembered: unknown = UNUSED;

  constructor(node: DeferredNode, state: BuildScope, forSingleton: Cell | undefined) {
    this.#node = node;
    this.#state = state;
    this.#forSingleton = forSingleton;
    // No plan knows who takes a handle with a marker.
    this.#holder = node.holder ?? currentBuild<Construction>()?.resolver.node.slot;
  }

  get(): Promise<unknown> {
    try {
      return asPromise(this.#node.target, this.#take(resolve));
    } catch (error) {
      return Promise.reject(asError(error));
    }
  }

  getSync(): unknown {
    const value = this.#take(resolveNow);
    if (value instanceof Pending) throw notReady(value);
    return value;
  }

  #take(ask: typeof resolve): unknown {
    const earlier = this.#remembered;
    if (earlier instanceof Pending) {
      const requester = ask === resolve ? currentBuild<Construction>()?.pending : undefined;
      if (earlier.done) this.#remembered = earlier.failure === undefined ? earlier.value : UNUSED;
      else if (requester !== undefined) waitOrRefuse(requester, earlier);
    }
    if (this.#remembered !== UNUSED) return this.#remembered;

    const [key, state] = [this.#node.target, this.#state];
    if (!servesItsInstances(state)) throw closedError(state, 'resolve', key);
    const resolver = state.container.resolvers.forKey(key);
    if (this.#holder !== undefined) noteLazyUse(state, this.#holder, resolver.node.key);
    return (this.#remembered = ask(key, resolver, state, this.#forSingleton));
  }
}
