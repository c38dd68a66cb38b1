import type { ContainerEvent, DependencyConfigurator, Key, Lifetime } from '../index.js';
import { printable } from './printable.js';

/**
 * Where the time of a start went. Times are in milliseconds, and `String(report)` is a table for a log.
 *
 * @example
 * const slowest = report.slowestChain.map((step) => step.name);
 */
export interface StartReport {
  /** The whole of `start()`, validation included. */
  readonly duration: number;
  /** How many instances were built. */
  readonly built: number;
  /** The providers that waited for one another longest, the first built first, each with its own time. */
  readonly slowestChain: readonly { readonly name: string; readonly duration: number }[];
  toString(): string;
}

interface Build {
  readonly name: string;
  readonly duration: number;
  readonly lifetime: Lifetime;
  readonly endedAt: number;
  /** Its dependency with the slowest chain, and the time of that chain with its own added. */
  readonly after: Build | undefined;
  readonly total: number;
}

/**
 * Runs `di.start()` and reports its slowest chain, which no amount of concurrency can shorten.
 *
 * @example
 * console.log(String(await startWithReport(di)));
 */
export async function startWithReport(di: DependencyConfigurator): Promise<StartReport> {
  const builds = new Map<Key, Build[]>();
  const stop = di.observe((event) => {
    if (event.type === 'built' && event.scope === di.root) record(builds, event);
  });
  const startedAt = performance.now();
  try {
    await di.start();
  } finally {
    stop();
  }
  const duration = performance.now() - startedAt;

  const all = [...builds.values()].flat();
  const chain: Build[] = [];
  for (let build = slowest(all); build !== undefined; build = build.after) chain.unshift(build);
  const slowestChain = chain.map(({ name, duration }) => ({ name, duration }));
  const report = { duration, built: all.length, slowestChain };
  return Object.defineProperty(report, 'toString', { value: () => describe(report) });
}

function record(builds: Map<Key, Build[]>, event: Extract<ContainerEvent, { type: 'built' }>): void {
  const { key, name, lifetime, startedAt, duration, dependencies } = event;
  const after = slowest(dependencies.flatMap((needed) => waitedFor(builds.get(needed) ?? [], startedAt)));
  const total = duration + (after?.total ?? 0);
  if (!builds.has(key)) builds.set(key, []);
  builds.get(key)!.push({ name, lifetime, duration, endedAt: startedAt + duration, after, total });
}

/** A key has several builds if it is `multi`, or transient. A consumer's own transient is the last before it began. */
function waitedFor(builds: readonly Build[], startedAt: number): Build[] {
  const isEarlier = ({ endedAt }: Build): boolean => endedAt <= startedAt;
  const last = builds.findLast(isEarlier);
  return last?.lifetime === 'transient' ? [last] : builds.filter(isEarlier);
}

function slowest(builds: readonly Build[]): Build | undefined {
  return builds.reduce<Build | undefined>(
    (most, build) => (most && most.total > build.total ? most : build),
    undefined,
  );
}

function describe({ duration, built, slowestChain }: StartReport): string {
  const time = (milliseconds: number): string => `${milliseconds.toFixed(1)} ms`;
  const heading = `Built ${built} ${built === 1 ? 'instance' : 'instances'} in ${time(duration)}.`;
  if (slowestChain.length === 0) return heading;
  const total = time(slowestChain.reduce((sum, step) => sum + step.duration, 0));
  return [
    `${heading} The slowest chain took ${total}:`,
    ...slowestChain.map((step) => `  ${time(step.duration).padStart(total.length)}  ${printable(step.name)}`),
  ].join('\n');
}
