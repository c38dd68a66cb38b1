// Breadth-first searches, over any graph.

/** The shortest path from `start` to a node that `isGoal` accepts, which may be `start` itself. */
export function findPath<T>(
  start: T,
  next: (node: T) => readonly T[],
  isGoal: (node: T) => boolean,
): T[] | undefined {
  const cameFrom = new Map<T, T | undefined>([[start, undefined]]);
  for (const node of cameFrom.keys()) {
    if (isGoal(node)) {
      const path: T[] = [];
      for (let at: T | undefined = node; at !== undefined; at = cameFrom.get(at)) path.push(at);
      return path.reverse();
    }
    for (const neighbour of next(node)) if (!cameFrom.has(neighbour)) cameFrom.set(neighbour, node);
  }
  return undefined;
}

/** The starting points and all that can be reached from them, nearest first. */
export function reachable<T>(starts: Iterable<T>, next: (item: T) => Iterable<T>): Set<T> {
  const found = new Set(starts);
  for (const item of found) for (const neighbour of next(item)) found.add(neighbour);
  return found;
}
