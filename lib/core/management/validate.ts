import type { DependencyError } from '../errors/dependency-error.js';
import { errorOf, Failure, plainStop } from '../errors/failure.js';
import { invalidGraph } from '../errors/plan-problems.js';
import type { Node, UnloadedNode } from '../planning/node.js';
import { warnOfHazard } from '../planning/hazards.js';
import { parseWithSchema, schemaOf } from '../planning/schema.js';
import { findCallProblems } from './call-problems.js';
import type { ManagedContainer } from './host.js';
import { CallNode } from './marker-plan.js';
import { claimsBeyond, MarkerSurvey } from './marker-survey.js';
import { findProblems } from './problems.js';
import { Survey } from './survey.js';

/** All that can be found without building. */
export interface Examination {
  readonly planned: Survey;
  /** Absent where there are no markers or handlers. */
  readonly marked: MarkerSurvey | undefined;
  /** The problems of the providers, and of the functions that have been called. */
  readonly errors: readonly DependencyError[];
  /** Those that only markers and handlers show. A caller may pass the argument, so they need not be fatal. */
  readonly callErrors: readonly DependencyError[];
  readonly hazards: readonly DependencyError[];
}

/**
 * Gives the survey of a graph that has no problem, and otherwise throws them all. `waitingFor` holds the names of
 * what it is importing or parsing meanwhile.
 */
export async function validate(container: ManagedContainer, waitingFor = new Set<string>()): Promise<Survey> {
  const { planned, errors, callErrors, hazards } = await examine(container, false, waitingFor);
  const { strict } = container.settings;
  if (!strict) for (const error of [...callErrors, ...hazards]) container.warnings.warn(error);
  const refused = strict ? [...errors, ...callErrors, ...hazards] : errors;
  if (refused.length > 0) throw invalidGraph(refused);
  return planned;
}

/** For `isWholeProgram`, see `handlersOf`. */
export async function examine(
  container: ManagedContainer,
  isWholeProgram: boolean,
  waitingFor = new Set<string>(),
): Promise<Examination> {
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
  // What a class needs is known only once it is loaded, and may be more classes to load.
  const loaded = async <S extends Survey>(take: () => S): Promise<S> => {
    for (let survey = take(); ; survey = take()) {
      const unloaded = survey
        .nodes()
        .filter((node): node is UnloadedNode => isToLoad(survey, node) && !failedToLoad.has(idOf(node)));
      if (unloaded.length === 0) return survey;
      const errors = await Promise.all(unloaded.map((node) => errorFrom(node, node.load)));
      for (const [index, error] of errors.entries())
        if (error) failedToLoad.set(idOf(unloaded[index]!), error);
      container.replan();
    }
  };

  const planned = await loaded(() => new Survey(container));
  const values = planned.nodes().filter((node) => node.slot?.provider.kind === 'value' && schemaOf(node.key));
  const mismatches = await Promise.all(
    values.map((node) => errorFrom(node, () => parseWithSchema(node.key, node.slot!.provider.target))),
  );
  // Under `strict`, planning has made a problem of each.
  const warnOfProviders = (survey: Survey): void => {
    if (container.settings.strict) return;
    for (const { slot } of survey.nodes()) if (slot) warnOfHazard(container.warnings, slot);
  };
  warnOfProviders(planned);
  const errors = [
    ...findProblems(planned).map(({ error }) => error),
    ...failedToLoad.values(),
    ...mismatches.filter((error) => error !== undefined),
  ];

  const claims = claimsBeyond(planned, container, isWholeProgram);
  if (claims === undefined) return { planned, marked: undefined, errors, callErrors: [], hazards: [] };
  const marked = await loaded(() => new MarkerSurvey(container, claims));
  warnOfProviders(marked);
  const known = new Set(errors.map(gistOf));
  const found = [...findCallProblems(marked, container).map(({ error }) => error), ...failedToLoad.values()];
  const callErrors = found.filter((error) => !known.has(gistOf(error)));
  return { planned, marked, errors, callErrors, hazards: hazardsOfHandlers(marked) };
}

function hazardsOfHandlers({ handlers }: Survey): DependencyError[] {
  return [...handlers].flatMap((node) => {
    const handler = node instanceof CallNode ? node.handler : undefined;
    return handler?.hidesParameters ? errorOf(handler.hazard(), [plainStop(handler.name)]) : [];
  });
}

/** The same for one problem, by whichever path a survey has come to it. */
function gistOf({ message, path }: DependencyError): string {
  return JSON.stringify([message.split('\n', 1), path.slice(-2)]);
}

/** A case of a selector is loaded only when it is chosen: its package may not be installed here. */
function isToLoad({ plan }: Survey, { kind, key, slot }: Node): boolean {
  if (kind !== 'unloaded') return false;
  return slot === undefined || slot.provider.multi || plan.providerFor(key) === slot.provider;
}
