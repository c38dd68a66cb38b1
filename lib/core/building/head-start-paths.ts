// Decides what of a graph has to be started at once, and what can be left until its async providers are done.
import { isReady } from '../scopes/cell.js';
import { DISPOSER_NAMES } from '../scopes/resource.js';
import type { BuildHost } from './host.js';
import { cellOf, type Resolver } from './resolver.js';
import { MAX_HOT_HEIGHT } from './tuning.js';

/** From the resolver asked for to one that is started first. */
export type Path = readonly Resolver[];

/**
 * What to start, in the order in which `build` would. Empty if there is nothing to gain or users could tell
 * the difference, and `undefined` while an async singleton is yet to be built.
 */
export function findHeadStarts(root: Resolver, host: BuildHost): Path[] | undefined {
  if (root.node.height > MAX_HOT_HEIGHT) return [];
  const awaitedBy = awaitedFinder(root, host);
  const awaited = awaitedBy(root);
  if ([...awaited].some(({ node }) => node.kind === 'singleton')) return undefined;
  if (awaited.size === 0 || root.node.level !== undefined || isSelector(root)) return [];

  const paths: Path[] = [];
  const seen = new Set<Resolver>();
  const unstarted = new Set(awaited);

  const canBeLeft = (resolver: Resolver): boolean => {
    const { kind, level, slot } = resolver.node;
    if (awaited.has(resolver) || level !== undefined || slot?.provider.commit !== undefined) return false;
    // One that waits for only some of the async providers would otherwise be built, or fail, sooner.
    if (awaitedBy(resolver).size > 0) return awaitedBy(resolver).size === awaited.size;
    // A scoped class that comes before an async provider must run first: it may throw before a transaction opens.
    return isInert(resolver) && (kind !== 'scoped' || unstarted.size === 0);
  };
  const visit = (resolver: Resolver, path: Path): boolean => {
    if (resolver.isReady || seen.has(resolver)) return true;
    seen.add(resolver);
    if (resolver === root || canBeLeft(resolver))
      return resolver.dependencies.every((next) => visit(next, [...path, next]));
    paths.push(path);
    for (const started of awaitedBy(resolver)) unstarted.delete(started);
    // Only a cell can keep it for the rest, and only work in this scope can be followed directly.
    const { kind, level } = resolver.node;
    return kind === 'singleton' || (kind === 'scoped' && (level === undefined || !resolver.mayWait));
  };
  return visit(root, [root]) ? paths : [];
}

/** Gives the outermost providers that a resolver is known to wait for. */
function awaitedFinder(root: Resolver, host: BuildHost): (resolver: Resolver) => ReadonlySet<Resolver> {
  const known = new Map<Resolver, Set<Resolver>>();
  const find = (resolver: Resolver): Resolver[] => {
    if (resolver.isReady || !resolver.mayWait) return [];
    if (resolver.node.kind === 'singleton') {
      const cell = cellOf(resolver.node, host.root);
      return cell !== undefined && isReady(cell.value) ? [] : [resolver];
    }
    if (resolver !== root && (resolver.waits || isSelector(resolver))) return [resolver];
    return resolver.dependencies.flatMap((dependency) => [...awaitedBy(dependency)]);
  };
  const awaitedBy = (resolver: Resolver): Set<Resolver> => {
    if (!known.has(resolver)) known.set(resolver, new Set(find(resolver)));
    return known.get(resolver)!;
  };
  return awaitedBy;
}

/** A selector waits if its chosen case does. */
function isSelector({ node }: Resolver): boolean {
  return node.dependencies!.some(({ kind }) => kind === 'choice');
}

/** Whether building it runs at most the constructor of a class with no cleanup. */
function isInert({ node, shortcut }: Resolver): boolean {
  if (node.kind !== 'scoped' && node.kind !== 'transient') return node.kind !== 'singleton';
  return (
    shortcut === 'class' &&
    !node.slot.provider.dispose &&
    !DISPOSER_NAMES.some((name) => name in node.type!.prototype)
  );
}
