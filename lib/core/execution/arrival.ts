import { asError } from '../errors/failure.js';
import type { Key } from '../keys/key.js';
import type { Node } from '../planning/node.js';
import { activity } from '../scopes/activity.js';
import type { Cell } from '../scopes/cell.js';
import { refuseIfClosed } from '../scopes/cleanup.js';
import { adopt } from '../scopes/ownership.js';
import { isPromise } from '../scopes/promises.js';
import { Phase, type ScopeState } from '../scopes/scope-state.js';
import { abandon } from './abandon.js';
import { outcomeOf } from './deliver.js';
import { Pending } from './pending.js';
import { buildTheRest, failureOfHeadStart } from './remainder.js';
import { takeOn } from './take-on.js';
import { notePromise } from './timings.js';

/**
 * Receives what a plain factory has returned, which was called with `activity.awaited` cleared. Gives the
 * instance, or a `Pending` that will fill `cell`.
 */
export function receive(
  node: Node,
  state: ScopeState,
  builtFor: Cell | undefined,
  cell: Cell | undefined,
  result: unknown,
): unknown {
  if (isPromise(result)) return new Arrival(node, state, builtFor, cell, result);
  (node.takeOn ?? takeOn)(node, state, builtFor, result);
  return result;
}

/** The promised result of a plain factory: a `Construction` with nothing else left to do. */
export class Arrival extends Pending {
  private readonly cell: Cell | undefined;
  /** Following the factory's promise makes another one, which can serve one caller for free. */
  private readonly spare: Promise<unknown>;
  /** What that caller asked for, and what it is waiting for: one or the other of the two below. */
  private lentKey: Key | undefined = undefined;
  private lentFor: Pending | undefined = undefined;
  private consumer: Node | undefined = undefined;

  constructor(
    node: Node,
    state: ScopeState,
    builtFor: Cell | undefined,
    cell: Cell | undefined,
    promise: Promise<unknown>,
  ) {
    super(node, state, builtFor);
    notePromise(node);
    this.cell = cell;
    this.driver = this;
    this.waitsOn = activity.awaited;
    activity.awaited = undefined;
    this.spare = promise.then(
      (instance) => this.arrive(instance),
      (thrown: unknown) => this.fail(thrown),
    );
    state.addWork(this);
  }

  /** A promise for `pending`, which cannot be done before this is. `undefined` if someone has taken it. */
  lend(key: Key, pending: Pending): Promise<unknown> | undefined {
    if (this.done || this.lentKey !== undefined) return undefined;
    this.lentKey = key;
    this.lentFor = pending;
    return this.spare;
  }

  /** The same for a node that has this as its only head start. It is built as soon as this has arrived. */
  lendForConsumer(key: Key, consumer: Node): Promise<unknown> | undefined {
    if (this.lentKey !== undefined) return undefined;
    this.lentKey = key;
    this.consumer = consumer;
    return this.spare;
  }

  private arrive(instance: unknown): unknown {
    const { node, state, builtFor, cell, consumer } = this;
    try {
      if (state.phase === Phase.closed) refuseIfClosed(state, node, adopt(state, node, instance, builtFor));
      (node.takeOn ?? takeOn)(node, state, builtFor, instance);
    } catch (thrown) {
      return this.fail(thrown);
    }
    if (cell !== undefined) cell.value = instance;

    let result: unknown = this.lentFor;
    try {
      // It is still running work meanwhile, so a scope that is closing serves the consumer.
      if (consumer !== undefined) result = buildTheRest(consumer, state);
    } catch (thrown) {
      throw asError(thrown);
    } finally {
      this.settle(instance);
    }
    return this.lentKey === undefined ? undefined : outcomeOf(this.lentKey, result);
  }

  private fail(thrown: unknown): unknown {
    this.settle(undefined, abandon(this.node, this.state, this.cell, thrown));
    if (this.consumer !== undefined) throw failureOfHeadStart(this.consumer, this).toError();
    return this.lentKey === undefined ? undefined : outcomeOf(this.lentKey, this.lentFor);
  }
}
