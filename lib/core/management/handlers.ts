// Decides which handlers are a container's. Where that is in doubt they are not, so that no container is blamed for
// those of another application in its process.
import type { Handler } from '../injection/handler.js';
import {
  type Batch,
  countContainers,
  type HandlerLog,
  keptBatches,
  type Mount,
} from '../injection/handler-log.js';
import type { ManagedContainer } from './host.js';

/** Each handler, with the other containers that it could belong to instead. */
export type Claims = Map<Handler, readonly HandlerLog[]>;

/** With `isWholeProgram`, a handler that no container can be told for is taken to be this one's. */
export function handlersOf(container: ManagedContainer, isWholeProgram: boolean): Claims {
  const own = new Set<HandlerLog>();
  for (let log: HandlerLog | undefined = container.handlers; log; log = log.parent) own.add(log);
  const othersIn = (mounts: readonly Mount[]): HandlerLog[] => [
    ...new Set(mounts.map(({ log }) => log).filter((log) => !own.has(log))),
  ];
  const kept = isWholeProgram ? keptBatches() : [];
  const mounted = new Set(container.handlers.batches.values());
  const everyOther = othersIn(kept.flatMap(({ mounts }) => mounts));
  const takesTheRest = isWholeProgram && (mounted.size > 0 || everyOther.length === 0);
  const isOnlyApplication = countContainers() === container.registry.moduleCount();

  const claims: Claims = new Map();
  for (const batch of new Set([...kept, ...mounted])) {
    const isOnlyMounted = isOnlyApplication && mounted.has(batch) && othersIn(batch.mounts).length === 0;
    const owners = ownersIn(batch, isWholeProgram);
    for (const handler of batch.handlers) {
      const found = owners.get(handler);
      if (handler.claim !== undefined) continue;
      if (found === undefined) {
        if (takesTheRest || isOnlyMounted) claims.set(handler, everyOther);
      } else if (own.has(found.owner)) claims.set(handler, othersIn(found.beside));
    }
  }
  for (const handler of container.handlers.claimed.values()) claims.set(handler, []);
  return claims;
}

interface Ownership {
  readonly owner: HandlerLog;
  readonly beside: readonly Mount[];
}

/** A handler goes with a `requestScope` of its batch if one of the two calls came from the other's file. */
function ownersIn({ handlers, mounts }: Batch, isWholeProgram: boolean): Map<Handler, Ownership> {
  const owners = new Map<Handler, Ownership>();
  if (mounts.length === 0) return owners;
  const groups = new Map<string, { beside: Mount[]; positions: number[] }>();
  const filesOfMounts = mounts.map(({ origin }) => origin.files);
  for (const [position, { origin }] of handlers.entries()) {
    const { files } = origin;
    const related = filesOfMounts.map((other) => files.includes(other[0]!) || other.includes(files[0]!));
    const id = related.join();
    if (!groups.has(id)) groups.set(id, { beside: mounts.filter((_, at) => related[at]), positions: [] });
    groups.get(id)!.positions.push(position);
  }
  for (const { beside, positions } of groups.values()) {
    if (beside.length === 0) continue;
    const latest = positions.map((position) => beside.findLast(({ after }) => after <= position));
    const isAlone = beside.every(({ log }) => log === beside[0]!.log);
    // Among several containers, only one order tells: each requestScope, and then its handlers.
    if (!isAlone && (latest[0] === undefined || new Set(latest).size < beside.length)) continue;
    for (const [index, position] of positions.entries()) {
      // While the program still loads, one that came first may be waiting for another container's requestScope.
      const mount = latest[index] ?? (isWholeProgram ? beside[0] : undefined);
      if (mount !== undefined) owners.set(handlers[position]!, { owner: mount.log, beside });
    }
  }
  return owners;
}
