import { asError } from '../errors/failure.js';
import type { Key } from '../keys/key.js';
import type { Lazy } from '../keys/modifiers.js';
import type { Node } from '../planning/node.js';
import type { Slot } from '../planning/slot.js';
import { currentRequester } from '../scopes/activity.js';
import { closedError, servesItsInstances } from '../scopes/admission.js';
import { type Cell, Unready } from '../scopes/cell.js';
import { noteLazyUse } from '../scopes/order.js';
import { Untouched } from '../scopes/promises.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { waitOrRefuse } from './call-backs.js';
import { notReady, promiseOf, requestSync } from './deliver.js';
import { Pending } from './pending.js';
import { plannedNode, request } from './request.js';

const UNUSED = new Unready();

export class LazyHandle implements Lazy<unknown> {
  readonly #node: Node;
  readonly #state: ScopeState;
  readonly #builtFor: Cell | undefined;
  readonly #holder: Slot | undefined;
  #remembered: unknown = UNUSED;

  constructor(node: Node, state: ScopeState, builtFor: Cell | undefined) {
    this.#node = node;
    this.#state = state;
    this.#builtFor = builtFor;
    // No plan knows who takes a handle with a marker.
    this.#holder = node.holder ?? currentRequester()?.node.slot;
  }

  get(): Promise<unknown> {
    try {
      return promiseOf(this.#node.detail as Key, this.#take(request));
    } catch (error) {
      return Promise.reject(asError(error));
    }
  }

  getSync(): unknown {
    const value = this.#take(requestSync);
    if (value instanceof Pending) throw notReady(value);
    return value;
  }

  #take(ask: typeof request): unknown {
    const earlier = this.#remembered;
    if (earlier instanceof Pending) {
      const requester = ask === request ? currentRequester() : undefined;
      if (earlier.done) this.#remembered = earlier.failure === undefined ? earlier.value : UNUSED;
      else if (requester !== undefined) waitOrRefuse(requester, earlier);
    }
    if (this.#remembered !== UNUSED) return this.#remembered;

    const [key, state] = [this.#node.detail as Key, this.#state];
    if (!servesItsInstances(state)) throw closedError(state, 'resolve', key);
    const target = plannedNode(state, key);
    if (this.#holder !== undefined) noteLazyUse(state, this.#holder, target.key);
    return (this.#remembered = ask(key, target, state, this.#builtFor));
  }
}

/** Builds one case of a selector. It may give a `Pending`, which the selector's construction waits for. */
export function choiceFor(node: Node, state: ScopeState, builtFor: Cell | undefined): () => unknown {
  const key = node.detail as Key;
  return () => {
    const value = request(key, plannedNode(state, key), state, builtFor);
    return value instanceof Pending ? value : new Untouched(value);
  };
}
