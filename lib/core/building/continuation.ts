import { Failure, failureBehind } from '../errors/failure.js';
import { scopeClosed } from '../errors/run-problems.js';
import { Phase } from '../scopes/scope-state.js';
import { Pending, type Waiter } from './pending.js';

/** A resolve that has to wait before it can begin. It then gives whatever `proceed` does. */
export abstract class Continuation extends Pending implements Waiter {
  /** How many it is waiting for before it begins. Negative once it has begun, and has had to wait again. */
  private missing = 0;

  /** Gives the instance or a `Pending`, or throws. */
  protected abstract proceed(): unknown;

  /** The failure of something that it waited for before it began, as its own. */
  protected explain(failed: Pending): Failure {
    return Failure.at(this.resolver.node, failed.failure);
  }

  /** Begins once all of these are done. With none, `begin` has to be called. */
  after(others: Pending[]): this {
    this.missing = others.length;
    this.waitsOn = others;
    if (others.length === 1) this.lender = others[0]!.lender;
    for (let index = 0; index < others.length; index++) this.follow(others[index]!);
    this.state.addWork(this);
    return this;
  }

  wake(other: Pending): void {
    if (this.done) return;
    if (--this.missing < 0) this.settle(other.value, other.failure);
    else if (other.failure !== undefined) this.settle(undefined, this.explain(other));
    else if (this.missing === 0) this.begin();
  }

  begin(): void {
    if (this.done) return;
    const { state, resolver } = this;
    let value: unknown;
    try {
      if (state.phase === Phase.closed)
        throw new Failure(
          scopeClosed(`finish building ${resolver.node.name}`, state.parent === undefined),
          resolver.node,
        );
      value = this.proceed();
    } catch (thrown) {
      return this.fail(thrown);
    }
    if (!(value instanceof Pending)) return this.settle(value);
    this.needs(value);
    this.follow(value);
  }

  fail(thrown: unknown): void {
    if (!this.done) this.settle(undefined, failureBehind(thrown) ?? Failure.at(this.resolver.node, thrown));
  }
}
