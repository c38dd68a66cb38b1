import type { DependencyError } from '../errors/dependency-error.js';
import { errorOf, plainStop } from '../errors/failure.js';
import { cycle, hookWithoutProvider } from '../errors/plan-problems.js';
import { hasForm } from '../keys/derived-key.js';
import { baseOf } from '../keys/generic.js';
import { keyName } from '../keys/key-name.js';
import { hasTypeArg, dereference } from '../keys/substitute.js';
import { mayAwaitArgument } from '../keys/unusable-type.js';
import { pathToProblem } from '../planning/check.js';
import type { Node } from '../planning/node.js';
import { neighboursOf } from '../planning/recipe.js';
import { blueprintOfClass, blueprintOfFunction } from '../reflection/blueprint.js';
import { isTemplate, type Survey } from './survey.js';

/** One problem, and the nodes that it is about. */
export interface Finding {
  readonly error: DependencyError;
  readonly nodes: readonly Node[];
}

/** Every problem that shows without building or loading anything, each once. */
export function findProblems(survey: Survey): Finding[] {
  const cycles = survey.cycles.map((path) => ({ error: errorOf(cycle(), path), nodes: path }));
  return [...cycles, ...problemsOfNodes(survey), ...hooksWithoutProvider(survey)];
}

function problemsOfNodes(survey: Survey): Finding[] {
  const { plan } = survey;
  const nodes = survey.nodes();
  if (nodes.every((node) => node.problem === undefined)) return [];
  const needed = new Set(nodes.flatMap((node) => neighboursOf(plan, node)));
  const takesArguments = new Set(
    nodes.filter((node) => node.kind === 'transient' && node.extraArguments).map((node) => node.slot),
  );
  const awaitsArguments = (node: Node): boolean =>
    node.kind === 'transient' &&
    !node.extraArguments &&
    !needed.has(node) &&
    (takesArguments.has(node.slot) || hasList(node));

  const findings: Finding[] = [];
  const reported = new Set<unknown>();
  const report = (node: Node, path: readonly Node[]): void => {
    // One generic that runs away breaks very many of its forms.
    const identity =
      node.problem!.code === 'LIMIT_EXCEEDED' && node.kind === 'broken' ? baseOf(node.key) : node;
    if (reported.size < reported.add(identity).size)
      findings.push({ error: errorOf(node.problem!, path), nodes: [node] });
  };

  for (const node of nodes) {
    const isExcused = awaitsArguments(node);
    if (node.problem !== undefined && node.kind !== 'broken' && !(isExcused && node.problem.arity)) {
      const below = pathToProblem(plan, node);
      report(node, below.length > 1 ? below : survey.pathTo(node));
    }
    const neighbours = neighboursOf(plan, node);
    for (const [index, neighbour] of neighbours.entries()) {
      if (neighbour.kind !== 'broken' || reported.has(neighbour)) continue;
      if (
        isExcused &&
        neighbours
          .slice(index)
          .every((later) => mayAwaitArgument(later.key) || hasForm(later.key, 'optional'))
      )
        continue;
      const path = [...survey.pathTo(node), neighbour];
      if (!(hasTypeArg(neighbour.key) && isTemplate(path[0]!))) report(neighbour, path);
    }
  }
  for (const node of nodes)
    if (node.kind === 'broken' && survey.reachedFrom.get(node) === undefined) report(node, [node]);
  return findings;
}

function hooksWithoutProvider({ plan }: Survey): Finding[] {
  const findings: Finding[] = [];
  for (const key of new Set(plan.catalogue.hooks.map((hook) => dereference(hook.key)))) {
    if (plan.providerFor(key) !== undefined || plan.catalogue.hasFormsOf(key)) continue;
    findings.push({
      error: errorOf(hookWithoutProvider(keyName(key)), [plainStop(keyName(key))]),
      nodes: [],
    });
  }
  return findings;
}

/** A transient with a list that is too short may be meant for `withArgs`. With none at all, it was forgotten. */
function hasList(node: Node): boolean {
  const { inject, injectAt, kind, target } = node.slot!.provider;
  if (inject !== undefined || injectAt !== undefined) return true;
  try {
    return (
      (kind === 'class' ? blueprintOfClass : blueprintOfFunction)(target as Function).parameters !== undefined
    );
  } catch {
    return false;
  }
}
