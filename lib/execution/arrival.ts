import { Failure } from '../errors/failure.js';
import type { Key } from '../keys/key.js';
import type { Node } from '../planning/node.js';
import { activity } from '../scopes/activity.js';
import { type Cell, Vacant } from '../scopes/cell.js';
import { refuseIfClosed } from '../scopes/cleanup.js';
import { adopt } from '../scopes/ownership.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { outcomeOf } from './deliver.js';
import { injectMethodsOfResult } from './methods.js';
import { Pending } from './pending.js';

/** Takes on what a plain factory has returned, which was called with `activity.awaited` cleared. Gives the instance, or a `Pending` that will fill `cell`. */
export function receive(
  node: Node,
  state: ScopeState,
  builtFor: Cell | undefined,
  cell: Cell | undefined,
  result: unknown,
): unknown {
  if (node.timing === 'async' || result instanceof Promise)
    return new Arrival(node, state, builtFor, cell, result as Promise<unknown>);
  adopt(state, node.slot!, result, builtFor);
  injectMethodsOfResult(node, result, state);
  return result;
}

/** The promised result of a plain factory: a `Construction` with nothing else left to do. */
export class Arrival extends Pending {
  readonly cell: Cell | undefined;
  /** Following the factory's promise makes another one, which can serve one caller for free. */
  readonly spare: Promise<unknown>;
  spareFor: Pending | undefined = undefined;
  spareKey: Key | undefined = undefined;

  constructor(
    node: Node,
    state: ScopeState,
    builtFor: Cell | undefined,
    cell: Cell | undefined,
    promise: Promise<unknown>,
  ) {
    super(node, state, builtFor);
    if (node.timing === 'sync') node.timing = 'promised';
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
    if (this.done || this.spareFor !== undefined) return undefined;
    this.spareFor = pending;
    this.spareKey = key;
    return this.spare;
  }

  private arrive(instance: unknown): unknown {
    const { node, state, cell } = this;
    try {
      refuseIfClosed(state, node, adopt(state, node.slot!, instance, this.builtFor));
      injectMethodsOfResult(node, instance, state);
    } catch (thrown) {
      return this.fail(thrown);
    }
    if (cell !== undefined) cell.value = instance;
    this.settle(instance);
    return this.spareFor && outcomeOf(this.spareKey!, this.spareFor);
  }

  private fail(thrown: unknown): unknown {
    const failure = Failure.at(this.node, thrown);
    if (this.cell !== undefined) this.cell.value = new Vacant(failure);
    this.settle(undefined, failure);
    return this.spareFor && outcomeOf(this.spareKey!, this.spareFor);
  }
}
