import type { DependencyGraph } from '../../index.js';
import { type Link, type Links, linksOf } from '../links.js';
import { printable } from '../printable.js';
import { type Appearance, appearancesOf, isEntryPoint } from './appearance.js';

/** With a focus there are two trees, one down and one up. */
export function toTree(graph: DependencyGraph, focused: readonly number[]): string {
  const { needs, neededBy } = linksOf(graph);
  const looks = appearancesOf(graph);
  const sections: string[] = [];
  if (focused.length > 0) {
    sections.push(`Needs:\n${draw(focused, needs, looks)}`, `Needed by:\n${draw(focused, neededBy, looks)}`);
  } else {
    const ids = graph.nodes.map(({ id }) => id);
    const isEntry = (id: number): number => Number(isEntryPoint(graph.nodes[id]!));
    // Routes and jobs come first, so that each provider is opened under the work that needs it.
    const tops = ids.filter((id) => neededBy[id]!.length === 0).sort((a, b) => isEntry(b) - isEntry(a));
    // A cycle that nothing else needs has no top.
    sections.push(draw(tops, needs, looks, ids) || 'Nothing is registered.');
  }
  for (const [index, { message }] of graph.problems.entries()) {
    sections.push(`Problem ${index + 1}: ${message.split('\n').map(printable).join('\n')}`);
  }
  return sections.join('\n\n');
}

interface Branch extends Link {
  readonly depth: number;
  /** What is drawn before its own line, and before the lines under it. */
  readonly lead: string;
  readonly indent: string;
}

/** Opens each node once, so that the lines are no more than the nodes and edges. */
function draw(
  tops: readonly number[],
  links: Links,
  looks: readonly Appearance[],
  unlessDrawn: readonly number[] = [],
): string {
  const lines: string[] = [];
  const drawn = new Set<number>();
  const drawFrom = (top: number): void => {
    const path: number[] = [];
    const waiting: Branch[] = [{ id: top, depth: 0, lead: '', indent: '' }];
    for (let branch = waiting.pop(); branch !== undefined; branch = waiting.pop()) {
      const { id, via, depth, lead, indent } = branch;
      const { name, facts, tone } = looks[id]!;
      const below = links[id]!;
      path.length = depth;
      const isRepeat = drawn.has(id) && below.length > 0;
      const repeat = isRepeat && (path.includes(id) ? '[loops back]' : '[see above]');
      const words = [via && `${via}:`, name, `(${facts})`, tone === 'problem' && '[problem]', repeat];
      lines.push(lead + words.filter(Boolean).join(' '));
      if (isRepeat) continue;

      drawn.add(id);
      path.push(id);
      for (const [index, link] of below.toReversed().entries()) {
        const [corner, rail] = index === 0 ? ['└─ ', '   '] : ['├─ ', '│  '];
        waiting.push({ ...link, depth: depth + 1, lead: indent + corner, indent: indent + rail });
      }
    }
  };
  for (const id of tops) drawFrom(id);
  for (const id of unlessDrawn) if (!drawn.has(id)) drawFrom(id);
  return lines.join('\n');
}
