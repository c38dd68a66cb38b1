import type { Container } from '../container.js';
import type { DependencyError } from '../errors/dependency-error.js';
import { Failure } from '../errors/failure.js';
import { invalidGraph } from '../errors/plan-problems.js';
import { closeFailed } from '../errors/run-problems.js';
import { Pending } from '../execution/pending.js';
import { request } from '../execution/request.js';
import { check } from '../planning/check.js';
import type { Node } from '../planning/node.js';
import { parseWithSchema, schemaOf } from '../planning/schema.js';
import { acceptsWork, closedError, Hold } from '../scopes/admission.js';
import { isReady } from '../scopes/cell.js';
import { cleanUpSingletons, whenBuilt } from '../scopes/retiring.js';
import { findProblems } from './problems.js';
import { vacate } from './retire.js';
import { Survey } from './survey.js';

/** Gives the survey of a graph that has no problem, and otherwise throws them all. */
export async function validate(container: Container): Promise<Survey> {
  const failedToLoad = new Map<unknown, DependencyError>();
  const idOf = (node: Node): unknown => node.slot?.provider ?? node.key;
  let survey = new Survey(container);
  // What a class needs is known only once it is loaded, and may be more classes to load.
  for (;;) {
    const unloaded = survey.nodes().filter((node) => isToLoad(survey, node) && !failedToLoad.has(idOf(node)));
    if (unloaded.length === 0) break;
    const errors = await Promise.all(unloaded.map((node) => errorFrom(node, node.detail as () => unknown)));
    for (const [index, error] of errors.entries()) if (error) failedToLoad.set(idOf(unloaded[index]!), error);
    container.replan();
    survey = new Survey(container);
  }

  const values = survey.nodes().filter((node) => node.slot?.provider.kind === 'value' && schemaOf(node.key));
  const mismatches = await Promise.all(
    values.map((node) => errorFrom(node, () => parseWithSchema(node.key, node.slot!.provider.target))),
  );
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
  const isCase = slot !== undefined && !slot.provider.multi && plan.providerFor(key) !== slot.provider;
  return kind === 'unloaded' && !isCase;
}

async function errorFrom(node: Node, attempt: () => unknown): Promise<DependencyError | undefined> {
  try {
    await attempt();
    return undefined;
  } catch (thrown) {
    return Failure.at(node, thrown).toError();
  }
}

export async function start(container: Container): Promise<void> {
  const { root } = container;
  const survey = await validate(container);
  if (!acceptsWork(root)) throw closedError(root, 'start');
  const singletons = survey
    .nodes()
    .filter((node) => node.kind === 'singleton' && !survey.templates.has(node));
  const hold = new Hold(root, 'start()');
  try {
    const building: Pending[] = [];
    for (const { slot, key } of singletons) {
      const { plan } = container;
      const node = plan.linkProvider(slot!.provider, key);
      check(plan, node);
      const value = request(key, node, root, undefined);
      if (value instanceof Pending) building.push(value);
    }
    await Promise.all(building.map((pending) => pending.outcome()));
  } catch (error) {
    await whenBuilt(root, () => true);
    const built = [...container.slots].filter(({ cell }) => cell !== undefined && isReady(cell.value));
    const retired = new Set(vacate(container, built));
    const failures = await cleanUpSingletons(root, (cell) => retired.has(cell), { error });
    throw failures.length > 0 ? closeFailed(failures, { error }) : error;
  } finally {
    hold.release();
  }
}
