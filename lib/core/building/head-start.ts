// Where all the waiting in a hot graph is for scoped providers, those are started first, with whatever must not
// come later than it otherwise would. The rest is built in one go afterwards, which saves a `Pending` for each.
import { Failure } from '../errors/failure.js';
import { activity } from '../scopes/activity.js';
import { findHeadStarts, type Path } from './head-start-paths.js';
import type { BuildScope } from './host.js';
import { Pending, type Task } from './pending.js';
import { build, nodesOf, type Resolver } from './resolver.js';
import { tuning } from './tuning.js';

/** Like `build`, for a caller that is no part of another build. */
export function buildWithHeadStart(resolver: Resolver, state: BuildScope): unknown {
  const { source, headStarts } = resolver;
  const { undeclaredAsync } = source;
  const paths =
    headStarts?.undeclaredAsync === undeclaredAsync ? headStarts.paths : findIfHot(resolver, state);
  if (paths === undefined || paths.length === 0 || !canStartEarly(resolver, state))
    return build(resolver, state, undefined);

  let started: Pending[] | undefined;
  for (let index = 0; index < paths.length; index++) {
    const value = startLast(paths[index]!, state);
    if (value instanceof Pending) started = started === undefined ? [value] : [...started, value];
  }
  // If something waited that was not known to, part of the rest may be ready sooner. `build` finds what has begun.
  if (started === undefined || source.undeclaredAsync !== undeclaredAsync)
    return build(resolver, state, undefined);
  const rest = new Pending(resolver, state, undefined, undefined, BUILD_THE_REST);
  rest.value = paths;
  return rest.waitForAll(started).begin();
}

/** Builds what was left, once the head starts are done. Until then the `value` of its `Pending` is their paths. */
const BUILD_THE_REST: Task = {
  resume(pending) {
    pending.refuseIfLate();
    activity.count++;
    try {
      return build(pending.resolver, pending.state, undefined);
    } finally {
      activity.count--;
    }
  },
  explain({ resolver, value }, thrown, failed) {
    if (failed === undefined) return Failure.startingAt(resolver.node, thrown);
    return failureAlong(
      (value as Path[]).find((path) => path.at(-1)!.node.slot === failed.resolver.node.slot)!,
      thrown,
    );
  },
};

function findIfHot(resolver: Resolver, state: BuildScope): readonly Path[] | undefined {
  const paths = resolver.runs + 1 < tuning.hotAfter ? undefined : findHeadStarts(resolver, state.container);
  if (paths !== undefined) resolver.headStarts = { paths, undeclaredAsync: resolver.source.undeclaredAsync };
  return paths;
}

function startLast(path: Path, state: BuildScope): unknown {
  try {
    return build(path[path.length - 1]!, state, undefined);
  } catch (thrown) {
    throw failureAlong(path, thrown);
  }
}

function failureAlong(path: Path, thrown: unknown): Failure {
  return Failure.through(nodesOf(path.slice(0, -1)), thrown);
}

/** What is left for later is in no cell meanwhile, so another build that is under way in the scope could not share it. */
function canStartEarly({ node }: Resolver, state: BuildScope): boolean {
  if (state.parent === undefined) return false;
  for (let work = state.work; work !== undefined; work = work.nextWork)
    if (work.kind === 'build') return false;
  return node.kind !== 'scoped' || state.findCell(node.slot) === undefined;
}
