// Decides what of a graph has to be started at once, and what can be left until its async providers have arrived.
import { MAX_HOT_HEIGHT } from '../planning/limits.js';
import { type Node, Trait } from '../planning/node.js';
import { isReady } from '../scopes/cell.js';
import { DISPOSER_NAMES } from '../scopes/ownership.js';

/** From the node asked for to one that is started first. */
export type Path = readonly Node[];

/**
 * What to start, in the order in which a plain resolve would. Empty if there is nothing to gain or a head start
 * would show, and `undefined` while an async singleton is yet to be built.
 */
export function findHeadStarts(root: Node): Path[] | undefined {
  if (root.height > MAX_HOT_HEIGHT) return [];
  const sourcesOf = sourceFinder(root);
  const sources = sourcesOf(root);
  if ([...sources].some(({ kind }) => kind === 'singleton')) return undefined;
  if (sources.size === 0 || root.level !== undefined || hasChoice(root)) return [];

  const paths: Path[] = [];
  const seen = new Set<Node>();
  const unstarted = new Set(sources);

  const canBeLeft = (node: Node): boolean => {
    if (sources.has(node) || node.level !== undefined || node.slot?.provider.commit !== undefined)
      return false;
    // With fewer than all, it could be built, or fail, while the rest is still waiting.
    if (sourcesOf(node).size > 0) return sourcesOf(node).size === sources.size;
    // One that is listed earlier may refuse the request before anything has been opened.
    return isInert(node) && (node.kind !== 'scoped' || unstarted.size === 0);
  };
  const visit = (node: Node, path: Path): boolean => {
    if (node.settled || seen.has(node)) return true;
    seen.add(node);
    if (node === root || canBeLeft(node))
      return node.dependencies!.every((next) => visit(next, [...path, next]));
    paths.push(path);
    for (const source of sourcesOf(node)) unstarted.delete(source);
    // Only a cell can keep it for the rest, and only work in this scope can be followed directly.
    return (
      node.kind === 'singleton' || (node.kind === 'scoped' && (node.level === undefined || !mayWait(node)))
    );
  };
  return visit(root, [root]) ? paths : [];
}

/** Gives the outermost providers that a node is known to wait for. */
function sourceFinder(root: Node): (node: Node) => ReadonlySet<Node> {
  const known = new Map<Node, Set<Node>>();
  const find = (node: Node): Node[] => {
    if (node.settled || !mayWait(node)) return [];
    if (node.kind === 'singleton')
      return node.slot!.cell !== undefined && isReady(node.slot!.cell.value) ? [] : [node];
    if (node !== root && (node.timing !== 'sync' || hasChoice(node))) return [node];
    return node.dependencies!.flatMap((dependency) => [...sourcesOf(dependency)]);
  };
  const sourcesOf = (node: Node): Set<Node> => {
    if (!known.has(node)) known.set(node, new Set(find(node)));
    return known.get(node)!;
  };
  return sourcesOf;
}

function mayWait({ traits }: Node): boolean {
  return (traits & Trait.mayWait) !== 0;
}

/** A selector waits if its chosen case does. */
function hasChoice(node: Node): boolean {
  return node.dependencies!.some(({ kind }) => kind === 'choice');
}

/** Whether building it runs at most the constructor of a class with no cleanup. */
function isInert({ kind, shortcut, slot, type }: Node): boolean {
  if (kind !== 'scoped' && kind !== 'transient') return kind !== 'singleton';
  return (
    shortcut === 'class' && !slot!.provider.dispose && !DISPOSER_NAMES.some((name) => name in type!.prototype)
  );
}
