// What the commands learn of a container, which they take to be the whole program's.
import type { DependencyError } from '../errors/dependency-error.js';
import { invalidGraph } from '../errors/plan-problems.js';
import type { Warning } from '../errors/warnings.js';
import type { Key } from '../keys/key.js';
import { Phase } from '../scopes/scope-state.js';
import { findOwnScopeHazards } from './call-problems.js';
import { type DependencyGraph, graphOf } from './graph.js';
import { handlersOf } from './handlers.js';
import type { ManagedContainer } from './host.js';
import { findUnused, type Unused } from './unused.js';
import { examine } from './validate.js';

/** The command may be of another release than the container, so fields may be added but never changed. */
export interface Report {
  /** One `INVALID_GRAPH` error with every problem, if there is any. */
  readonly error: DependencyError | undefined;
  readonly warnings: readonly Warning[];
  /** A line for each thing that could not be checked. */
  readonly unchecked: readonly string[];
  readonly routes: number;
  readonly jobs: number;
  unused(): Unused;
  graph(): DependencyGraph;
}

/** `declare` is given the scope values that `requestScope` would declare, in case it is called only later. */
export async function reportOn(container: ManagedContainer, declare: (key: Key) => unknown): Promise<Report> {
  const values = [...handlersOf(container, true).keys()].flatMap(({ ownValues }) => ownValues);
  if (container.root.phase !== Phase.closed) for (const key of new Set(values)) declare(key);
  const { planned, marked, errors, callErrors, hazards: certain } = await examine(container, true);
  const likely = marked ? findOwnScopeHazards(marked, container).map(({ error }) => error) : [];
  const hazards = [...certain, ...likely];
  const { strict } = container.settings;
  if (!strict) for (const hazard of hazards) container.warnings.warn(hazard);
  const problems = [...errors, ...callErrors, ...(strict ? hazards : [])];

  const roles = marked?.nodes().map((node) => ('role' in node ? node.role : undefined)) ?? [];
  const unchecked = [...(marked?.plan.unchecked.values() ?? [])].flat().map(({ text }) => text);
  // A module that has validated its container has been warned of what is a problem here.
  const messages = new Set(problems.map(({ message }) => message));
  return {
    error: problems.length > 0 ? invalidGraph(problems) : undefined,
    warnings: container.warnings.given().filter(({ message }) => !messages.has(message)),
    unchecked: [...new Set([...container.handlers.unchecked, ...unchecked])],
    routes: roles.filter((role) => role === 'route').length,
    jobs: roles.filter((role) => role === 'job').length,
    unused: () => findUnused(marked ?? planned, container),
    graph: () => graphOf(container, 'program'),
  };
}
