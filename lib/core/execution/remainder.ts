// The rest of a graph whose async providers were given a head start.
import { Failure } from '../errors/failure.js';
import { scopeClosed } from '../errors/run-problems.js';
import type { Node } from '../planning/node.js';
import { findPath } from '../planning/search.js';
import { activity } from '../scopes/activity.js';
import { Phase, type ScopeState } from '../scopes/scope-state.js';
import type { Path } from './head-start-paths.js';
import { resolveNode } from './interpret.js';
import { Pending, type Waiter } from './pending.js';

export function failureAlong(path: Path, thrown: unknown): Failure {
  return path.slice(0, -1).reduceRight<unknown>((inner, node) => Failure.at(node, inner), thrown) as Failure;
}

/** The failure of one of a node's head starts, as the node's own. */
export function failureOfHeadStart(node: Node, failed: Pending): Failure {
  const isFailed = ({ slot }: Node): boolean => slot === failed.node.slot;
  // The head starts may have been found anew since this one began.
  const path =
    node.headStarts?.find((candidate) => isFailed(candidate.at(-1)!)) ??
    findPath(node, ({ dependencies }) => dependencies ?? [], isFailed)!;
  return failureAlong(path, failed.failure);
}

/** Resolves a node whose head starts have all arrived. */
export function buildTheRest(node: Node, state: ScopeState): unknown {
  if (state.phase === Phase.closed)
    throw new Failure(scopeClosed(`finish building ${node.name}`, false), node);
  activity.count++;
  try {
    return resolveNode(node, state, undefined);
  } finally {
    activity.count--;
  }
}

/** A node that is waiting for its head starts. */
export class Remainder extends Pending implements Waiter {
  /** Negative once the rest has been started, and has had to wait after all. */
  private missing: number;

  constructor(node: Node, state: ScopeState, started: Pending[]) {
    super(node, state);
    this.missing = started.length;
    this.waitsOn = started;
    if (started.length === 1) this.driver = started[0]!.driver;
    for (let index = 0; index < started.length; index++) this.follow(started[index]!);
    state.addWork(this);
  }

  wake(other: Pending): void {
    if (this.done) return;
    if (--this.missing < 0) this.settle(other.value, other.failure);
    else if (other.failure !== undefined) this.settle(undefined, failureOfHeadStart(this.node, other));
    else if (this.missing === 0) this.build();
  }

  private build(): void {
    let value: unknown;
    try {
      value = buildTheRest(this.node, this.state);
    } catch (thrown) {
      return this.settle(undefined, thrown as Failure);
    }
    if (value instanceof Pending) this.waitFor(value);
    else this.settle(value);
  }
}
