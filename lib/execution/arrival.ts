import type { Key } from '../keys/key.js';
import type { Node } from '../planning/node.js';
import { activity } from '../scopes/activity.js';
import type { Cell } from '../scopes/cell.js';
import { refuseIfClosed } from '../scopes/cleanup.js';
import { adopt } from '../scopes/ownership.js';
import { isPromise } from '../scopes/promises.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { abandon } from './abandon.js';
import { outcomeOf } from './deliver.js';
import { injectMethods } from './methods.js';
import { Pending } from './pending.js';

/** Takes on what a plain factory has returned, which was called with `activity.awaited` cleared. Gives the instance, or a `Pending` that will fill `cell`. */
export function receive(
  node: Node,
  state: ScopeState,
  builtFor: Cell | undefined,
  cell: Cell | undefined,
  result: unknown,
): unknown {
  if (isPromise(result)) return new Arrival(node, state, builtFor, cell, result);
  adopt(state, node, result, builtFor);
  injectMethods(node, result, state);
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
      refuseIfClosed(state, node, adopt(state, node, instance, this.builtFor));
      injectMethods(node, instance, state);
    } catch (thrown) {
      return this.fail(thrown);
    }
    if (cell !== undefined) cell.value = instance;
    this.settle(instance);
    return this.spareFor && outcomeOf(this.spareKey!, this.spareFor);
  }

  private fail(thrown: unknown): unknown {
    this.settle(undefined, abandon(this.node, this.state, this.cell, thrown));
    return this.spareFor && outcomeOf(this.spareKey!, this.spareFor);
  }
}
