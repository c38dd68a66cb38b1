import { Pending, unfinished } from '../building/pending.js';
import { resolve } from '../building/resolve.js';
import { cleanUpSingletons, underWay, whenBuilt } from '../building/singleton-cleanup.js';
import { errorOf, Failure } from '../errors/failure.js';
import { closeFailed, startTimedOut } from '../errors/run-problems.js';
import { checkOptionNames, checkTimeout } from '../errors/usage.js';
import { LONGEST_TIMER } from '../scopes/closing.js';
import { acceptsWork, closedError, Hold } from '../scopes/work.js';
import type { ManagedContainer } from './host.js';
import { vacate } from './singletons.js';
import { isTemplate, type Survey } from './survey.js';
import { validate } from './validate.js';

/**
 * The options of `start()`.
 *
 * @example
 * await di.start({ timeout: 20_000 });
 */
export interface StartOptions {
  /** How many milliseconds to wait for the singletons. By default there is no limit. */
  readonly timeout?: number;
}

export async function start(container: ManagedContainer, options: StartOptions): Promise<void> {
  const mistake = checkOptionNames('start', options, ['timeout']) ?? checkTimeout('start', options.timeout);
  if (mistake !== undefined) throw mistake;
  const { timeout = Infinity } = options;
  const loading = new Set<string>();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timedOut = new Promise<never>((_, reject) => {
    if (timeout <= LONGEST_TIMER)
      timer = setTimeout(() => giveUp(container, timeout, loading, reject), timeout);
  });
  try {
    await buildSingletons(container, await Promise.race([validate(container, loading), timedOut]), timedOut);
  } finally {
    clearTimeout(timer);
  }
}

async function buildSingletons(
  container: ManagedContainer,
  survey: Survey,
  timedOut: Promise<never>,
): Promise<void> {
  const { root, resolvers } = container;
  if (!acceptsWork(root)) throw closedError(root, 'start');
  const hold = new Hold(root, 'start()');
  try {
    const building: Pending[] = [];
    for (const node of survey.nodes()) {
      if (node.kind !== 'singleton' || isTemplate(node)) continue;
      const resolver = resolvers.forNode(container.plan.linkProvider(node.slot.provider, node.key));
      const value = resolve(node.key, resolver, root, undefined);
      if (value instanceof Pending) building.push(value);
    }
    await Promise.race([timedOut, Promise.all(building.map((pending) => pending.promise()))]);
  } catch (error) {
    await whenBuilt(root, () => true);
    const built = [...container.slots].filter((slot) => container.builtSingleton(slot) !== undefined);
    const retired = new Set(vacate(container, built));
    const failures = await cleanUpSingletons(root, (cell) => retired.has(cell), { error });
    throw failures.length > 0 ? closeFailed(failures, { error }) : error;
  } finally {
    hold.release();
  }
}

/** Fails what is still being built. Whatever one of those makes later is cleaned up at once. */
function giveUp(
  { root }: ManagedContainer,
  timeout: number,
  loading: Set<string>,
  reject: (error: Error) => void,
): void {
  const building = underWay(root, () => true);
  // The others only wait for these.
  const stuck = building
    .filter((pending) => unfinished(pending).length === 0)
    .map(({ resolver }) => resolver.node.name);
  const problem = startTimedOut(timeout, [...new Set([...loading, ...stuck])]);
  reject(errorOf(problem));
  for (const pending of building) pending.fail(new Failure(problem));
}
