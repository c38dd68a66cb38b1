// Where all the waiting in a hot graph is for scoped providers, those are started first, with whatever must not
// come later than it otherwise would. The rest is built in one go afterwards, which saves a `Pending` for each.
import { Failure } from '../errors/failure.js';
import { activity } from '../scopes/activity.js';
import { Continuation } from './continuation.js';
import { findHeadStarts, type Path } from './head-start-paths.js';
import type { BuildScope } from './host.js';
import { Pending } from './pending.js';
import { build, nodesOf, type Resolver } from './resolver.js';
import { tuning } from './tuning.js';

/** Like `build`, for a caller that is no part of another build. */
export function buildWithHeadStart(resolver: Resolver, state: BuildScope): unknown {
  const { source, headStarts } = resolver;
  const { surprises } = source;
  const paths = headStarts?.asOf === surprises ? headStarts.paths : findIfHot(resolver, state);
  if (paths === undefined || paths.length === 0 || !isUntouched(resolver, state))
    return build(resolver, state, undefined);

  let started: Pending[] | undefined;
  for (let index = 0; index < paths.length; index++) {
    const value = startLast(paths[index]!, state);
    if (value instanceof Pending) started = started === undefined ? [value] : [...started, value];
  }
  // If something waited that was not known to, part of the rest may be ready sooner. A plain build finds what has begun.
  if (started === undefined || source.surprises !== surprises) return build(resolver, state, undefined);
  return new AfterHeadStart(resolver, state, paths).after(started);
}

class AfterHeadStart extends Continuation {
  private readonly paths: readonly Path[];

  constructor(resolver: Resolver, state: BuildScope, paths: readonly Path[]) {
    super(resolver, state, undefined);
    this.paths = paths;
  }

  protected proceed(): unknown {
    activity.count++;
    try {
      return build(this.resolver, this.state, undefined);
    } finally {
      activity.count--;
    }
  }

  protected override explain({ resolver, failure }: Pending): Failure {
    return failureAlong(
      this.paths.find((path) => path.at(-1)!.node.slot === resolver.node.slot)!,
      failure,
    );
  }
}

function findIfHot(resolver: Resolver, state: BuildScope): readonly Path[] | undefined {
  const paths = resolver.runs + 1 < tuning.hotAfter ? undefined : findHeadStarts(resolver, state.container);
  if (paths !== undefined) resolver.headStarts = { paths, asOf: resolver.source.surprises };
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

/** The rest has no cells while it waits, so it could not be shared with a build that is under way in the scope. */
function isUntouched({ node }: Resolver, state: BuildScope): boolean {
  if (state.parent === undefined) return false;
  for (let work = state.work; work !== undefined; work = work.nextWork)
    if (work.kind === 'build') return false;
  return node.kind !== 'scoped' || state.findCell(node.slot) === undefined;
}
