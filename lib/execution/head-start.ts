// Where all the waiting in a hot graph is for scoped providers, those are started first and the rest is built
// in one go afterwards. That saves a `Pending` for every consumer on the way down to them.
import { Failure } from '../errors/failure.js';
import { scopeClosed } from '../errors/run-problems.js';
import { type Node, Trait } from '../planning/node.js';
import { isReady } from '../scopes/cell.js';
import { Phase, type ScopeState } from '../scopes/scope-state.js';
import { activity } from '../scopes/activity.js';
import { resolveNode } from './interpret.js';
import { Pending, type Waiter } from './pending.js';
import { tuning } from './tuning.js';

/** From the node asked for to an async provider. */
type Path = readonly Node[];

export function resolveWithHeadStart(node: Node, state: ScopeState): unknown {
  const paths =
    node.headStarts ??
    (node.runs + 1 >= tuning.hotAfter ? (node.headStarts = findHeadStarts(node)) : undefined);
  // The consumers have no cells meanwhile, so a caller that came earlier could not share them.
  if (paths === undefined || paths.length === 0 || isBuilding(state) || isCached(node, state))
    return resolveNode(node, state, undefined);

  let started: Pending[] | undefined;
  for (let index = 0; index < paths.length; index++) {
    const value = startLast(paths[index]!, state);
    if (value instanceof Pending) started = started === undefined ? [value] : [...started, value];
  }
  return started === undefined ? resolveNode(node, state, undefined) : new Remainder(node, state, started);
}

function startLast(path: Path, state: ScopeState): unknown {
  try {
    return resolveNode(path[path.length - 1]!, state, undefined);
  } catch (thrown) {
    throw failureAlong(path, thrown);
  }
}

function isBuilding(state: ScopeState): boolean {
  for (let work = state.work; work !== undefined; work = work.nextWork) if (!work.holds) return true;
  return false;
}

function isCached(node: Node, state: ScopeState): boolean {
  return node.kind === 'scoped' && state.findCell(node.slot!) !== undefined;
}

/** Empty if something else may wait too, and `undefined` while a singleton is yet to be built. */
function findHeadStarts(root: Node): Path[] | undefined {
  const paths = new Map<Node, Path>([[root, [root]]]);
  const found: Path[] = [];
  for (const [node, path] of paths) {
    if (node.kind === 'singleton') {
      if (node.slot!.cell === undefined || !isReady(node.slot!.cell.value)) return undefined;
    } else if (
      node.level !== undefined ||
      node.dependencies!.some((dependency) => dependency.kind === 'choice')
    ) {
      return [];
    } else if (node !== root && node.timing !== 'sync') {
      if (node.kind !== 'scoped') return [];
      found.push(path);
    } else {
      for (const dependency of node.dependencies!) {
        const mayWait = !dependency.settled && (dependency.traits & Trait.mayWait) !== 0;
        if (mayWait && !paths.has(dependency)) paths.set(dependency, [...path, dependency]);
      }
    }
  }
  return found;
}

function failureAlong(path: Path, thrown: unknown): Failure {
  return path.slice(0, -1).reduceRight<unknown>((inner, node) => Failure.at(node, inner), thrown) as Failure;
}

/** The rest of a graph, waiting for its async providers. */
class Remainder extends Pending implements Waiter {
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
    if (--this.missing < 0) return this.settle(other.value, other.failure);
    if (other.failure !== undefined) {
      const path = this.node.headStarts!.find((candidate) => candidate.at(-1)!.slot === other.node.slot)!;
      this.settle(undefined, failureAlong(path, other.failure));
    } else if (this.missing === 0) this.buildTheRest();
  }

  private buildTheRest(): void {
    const { node, state } = this;
    let value: unknown;
    let failure: Failure | undefined;
    activity.count++;
    try {
      if (state.phase === Phase.closed)
        throw new Failure(scopeClosed(`finish building ${node.name}`, false), node);
      value = resolveNode(node, state, undefined);
    } catch (thrown) {
      failure = thrown as Failure;
    }
    activity.count--;
    if (value instanceof Pending) this.waitFor(value);
    else this.settle(value, failure);
  }
}
