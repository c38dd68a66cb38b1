import type { DependencyGraph } from '../../index.js';
import { appearancesOf, isEntryPoint, PALETTE } from './appearance.js';

export function toDot(graph: DependencyGraph): string {
  const nodes = appearancesOf(graph).map(({ name, facts, tone, dashed }, id) => {
    const { fill, stroke } = PALETTE[tone];
    const style = dashed ? ', style="rounded,filled,dashed"' : '';
    return `n${id} [label="${escape(name)}\\n${escape(facts)}", fillcolor="${fill}", color="${stroke}"${style}];`;
  });
  const edges = graph.edges.map(({ from, to, via }) => {
    const style = via === 'lazy' ? ', style=dashed' : '';
    return `n${from} -> n${to}${via ? ` [label="${via}"${style}]` : ''};`;
  });
  const roots = graph.nodes.filter(isEntryPoint).map(({ id }) => `n${id};`);
  const statements = [
    'rankdir=LR;',
    'node [shape=box, style="rounded,filled", fontname="Helvetica", fontsize=11];',
    `edge [color="${PALETTE.other.stroke}", fontname="Helvetica", fontsize=9];`,
    ...nodes,
    ...edges,
    ...(roots.length > 0 ? [`{ rank=source; ${roots.join(' ')} }`] : []),
  ];
  return `digraph dependencies {\n  ${statements.join('\n  ')}\n}`;
}

/** Graphviz reads both backslash escapes and HTML entities in a label. */
function escape(text: string): string {
  return text.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
}
