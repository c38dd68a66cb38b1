// What is wrong with a call, given the scope that it will run in.
import { errorOf, plainStop, type Problem } from '../errors/failure.js';
import { separateCommit } from '../errors/hazards.js';
import { levelOutOfReach, valueOutOfReach } from '../errors/marker-problems.js';
import { hasForm } from '../keys/derived-key.js';
import type { Node } from '../planning/node.js';
import { neighboursOf } from '../planning/recipe.js';
import { findPath, reachable } from '../planning/search.js';
import type { ManagedContainer } from './host.js';
import { CallNode } from './marker-plan.js';
import type { MarkerSurvey } from './marker-survey.js';
import { type Finding, findProblems } from './problems.js';
import { isTemplate } from './survey.js';
import { hasTypeArg } from '../keys/substitute.js';

/** Every problem of the survey, with a missing key named at each place that asks for it. */
export function findCallProblems(survey: MarkerSurvey, container: ManagedContainer): Finding[] {
  const { levels } = container.settings;
  const search = new Search(survey);
  const findings = [...findProblems(survey), ...missingAtEachPlace(survey)];
  for (const call of callsOf(survey)) {
    const { handler, owner } = call;
    const open = handler
      ? (handler.claim?.levels ?? container.handlers.levels)
      : owner?.level !== undefined && levels.slice(0, levels.indexOf(owner.level) + 1);
    if (open) findings.push(...search.forLevelOutside(open, call));
    if (handler?.claim?.hasOnlyOwnValues) findings.push(...search.forValueOtherThan(handler.ownValues, call));
  }
  return [...new Map(findings.map((finding) => [finding.error.message, finding])).values()];
}

/**
 * What goes wrong in a singleton's method if it is left to take a scope of its own. Whether it is cannot be known,
 * since its callers may pass the argument.
 */
export function findOwnScopeHazards(survey: MarkerSurvey, container: ManagedContainer): Finding[] {
  const { ambient, levels } = container.settings;
  if (ambient) return [];
  const search = new Search(survey);
  return callsOf(survey)
    .filter(({ owner }) => owner?.kind === 'singleton')
    .flatMap((call) => [
      ...search.forLevelOutside(levels.slice(container.firstLevel, container.firstLevel + 1), call),
      ...search.forValueOtherThan([], call),
      ...(ambient === undefined ? search.forCommit(call) : []),
    ]);
}

function callsOf(survey: MarkerSurvey): CallNode[] {
  return survey.nodes().filter((node) => node instanceof CallNode);
}

function missingAtEachPlace(survey: MarkerSurvey): Finding[] {
  // The hint of a missing provider searches every name, each time that it is read.
  const worded = new Map<Node, Problem>();
  return survey.nodes().flatMap((node) => {
    const asked = node instanceof CallNode ? node.dependencies! : (survey.plan.marked.get(node) ?? []);
    return asked.flatMap((missing) => {
      if (missing.kind !== 'broken' || missing.problem!.code === 'LIMIT_EXCEEDED') return [];
      const path = [...survey.pathTo(node), missing];
      if (hasTypeArg(missing.key) && isTemplate(path[0]!)) return [];
      if (!worded.has(missing)) worded.set(missing, { ...missing.problem! });
      return { error: errorOf(worded.get(missing)!, path), nodes: [missing] };
    });
  });
}

/** Finds what a call builds in its own scope. One walk back from the goals serves every call, so the time stays linear. */
class Search {
  readonly #survey: MarkerSurvey;
  readonly #leadingTo = new Map<string, Set<Node>>();
  #dependents: Map<Node, Node[]> | undefined;

  constructor(survey: MarkerSurvey) {
    this.#survey = survey;
  }

  forLevelOutside(open: readonly string[], call: CallNode): Finding[] {
    const path = this.#find(
      call,
      `level ${JSON.stringify(open)}`,
      ({ level }) => !!level && !open.includes(level),
    );
    const last = path?.at(-1);
    return last ? [{ error: errorOf(levelOutOfReach(call.name, open, last), path), nodes: [call] }] : [];
  }

  /** Each role is always given the same values. */
  forValueOtherThan(given: readonly unknown[], call: CallNode): Finding[] {
    const isGoal = (node: Node): boolean =>
      node.kind === 'scope-value' && !node.isOptional && !given.includes(node.key);
    const path = this.#find(call, `value ${call.role}`, isGoal);
    const problem = path && valueOutOfReach(call.name, path.at(-1)!.name, call.role === 'job');
    return problem ? [{ error: errorOf(problem, path), nodes: [call] }] : [];
  }

  forCommit(call: CallNode): Finding[] {
    const isGoal = (node: Node): boolean =>
      node.kind !== 'singleton' && node.kind !== 'constant' && !!node.slot?.provider.commit;
    const committed = this.#find(call, 'commit', isGoal)?.at(-1)!.name;
    if (committed === undefined) return [];
    const path = [call.name, committed] as const;
    return [{ error: errorOf(separateCommit(...path), path.map(plainStop)), nodes: [call] }];
  }

  #find(call: CallNode, goal: string, isGoal: (node: Node) => boolean): Node[] | undefined {
    let leading = this.#leadingTo.get(goal);
    if (leading === undefined) {
      leading = reachable(this.#survey.nodes().filter(isGoal), (node) => this.#dependentsOf(node));
      this.#leadingTo.set(goal, leading);
    }
    if (!leading.has(call)) return undefined;
    return findPath<Node>(
      call,
      (node) => this.#certainNeedsOf(node).filter((next) => leading.has(next)),
      isGoal,
    );
  }

  #dependentsOf(needed: Node): readonly Node[] {
    if (this.#dependents === undefined) {
      const dependents = (this.#dependents = new Map(
        this.#survey.nodes().map((node) => [node, [] as Node[]]),
      ));
      for (const node of dependents.keys())
        for (const next of this.#certainNeedsOf(node)) dependents.get(next)!.push(node);
    }
    return this.#dependents.get(needed)!;
  }

  /** A singleton answers for itself. A lazy handle, or a selector's case, may be meant for other callers only. */
  #certainNeedsOf(node: Node): readonly Node[] {
    if (node.kind === 'singleton' || node.kind === 'lazy') return [];
    const needs = neighboursOf(this.#survey.plan, node);
    return node.slot?.provider.inject?.some((key) => hasForm(key, 'choice')) ? needs.slice(0, 1) : needs;
  }
}
