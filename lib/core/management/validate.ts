import type { DependencyError } from '../errors/dependency-error.js';
import { Failure } from '../errors/failure.js';
import { invalidGraph } from '../errors/plan-problems.js';
import type { Node, UnloadedNode } from '../planning/node.js';
import { warnOfHazard } from '../planning/hazards.js';
import { parseWithSchema, schemaOf } from '../planning/schema.js';
import type { ManagedContainer } from './host.js';
import { findProblems } from './problems.js';
import { Survey } from './survey.js';

/**
 * Gives the survey of a graph that has no problem, and otherwise throws them all. `waitingFor` holds the names of
 * what it is importing or parsing meanwhile.
 */
export async function validate(container: ManagedContainer, waitingFor = new Set<string>()): Promise<Survey> {
  const errorFrom = async (node: Node, attempt: () => unknown): Promise<DependencyError | undefined> => {
    waitingFor.add(node.name);
    try {
      await attempt();
      return undefined;
    } catch (thrown) {
      return Failure.at(node, thrown).toError();
    } finally {
      waitingFor.delete(node.name);
    }
  };

  const failedToLoad = new Map<unknown, DependencyError>();
  const idOf = (node: Node): unknown => node.slot?.provider ?? node.key;
  let survey = new Survey(container);
  // What a class needs is known only once it is loaded, and may be more classes to load.
  for (;;) {
    const unloaded = survey
      .nodes()
      .filter((node): node is UnloadedNode => isToLoad(survey, node) && !failedToLoad.has(idOf(node)));
    if (unloaded.length === 0) break;
    const errors = await Promise.all(unloaded.map((node) => errorFrom(node, node.load)));
    for (const [index, error] of errors.entries()) if (error) failedToLoad.set(idOf(unloaded[index]!), error);
    container.replan();
    survey = new Survey(container);
  }

  const values = survey.nodes().filter((node) => node.slot?.provider.kind === 'value' && schemaOf(node.key));
  const mismatches = await Promise.all(
    values.map((node) => errorFrom(node, () => parseWithSchema(node.key, node.slot!.provider.target))),
  );
  // Under `strict`, planning has made a problem of each.
  if (!container.settings.strict)
    for (const { slot } of survey.nodes()) if (slot) warnOfHazard(container.warnings, slot);
  const errors = [
    ...findProblems(survey).map(({ error }) => error),
    ...failedToLoad.values(),
    ...mismatches.filter((error) => error !== undefined),
  ];
  if (errors.length > 0) throw invalidGraph(errors);
  return survey;
}

/** A case of a selector is loaded only when it is chosen: its package may not be installed here. */
function isToLoad({ plan }: Survey, { kind, key, slot }: Node): boolean {
  if (kind !== 'unloaded') return false;
  return slot === undefined || slot.provider.multi || plan.providerFor(key) === slot.provider;
}
