import type { DependencyGraph } from '../../index.js';
import { appearancesOf, PALETTE } from './appearance.js';

export function toMermaid(graph: DependencyGraph): string {
  const looks = appearancesOf(graph);
  const nodes = looks.map(({ name, facts, tone }, id) => {
    return `n${id}("${escape(name)}<br>${escape(facts)}"):::${tone}`;
  });
  const edges = graph.edges.map(({ from, to, via }) => {
    return `n${from} ${via === 'lazy' ? '-.->' : '-->'}${via ? `|${via}|` : ''} n${to}`;
  });
  const classes = [...new Set(looks.map(({ tone }) => tone))].map((tone) => {
    return `classDef ${tone} fill:${PALETTE[tone].fill},stroke:${PALETTE[tone].stroke},color:#1b2330`;
  });
  return ['flowchart LR', ...nodes, ...edges, ...classes].join('\n  ');
}

/**
 * Mermaid finds HTML, Markdown, icons and directives inside quotes, so all but plain words become entity codes.
 * It even takes any line with `direction LR` in it for a statement.
 */
function escape(text: string): string {
  return text.replace(/[^\p{L}\p{N} ,]|(?<=direction) /gu, (character) => `#${character.codePointAt(0)};`);
}
